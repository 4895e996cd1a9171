using Shoal.Models.Checking;
using Shoal.Models.Regression;
using Shoal.Studies.Checking;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regression;

/// <summary>A regression's simulated residuals, by the rows of its file.</summary>
internal static class RowResiduals
{
    public static void AddTo(AnalysisResult result, RegressionFrame frame, QuantileResiduals residuals, double[] fitted)
    {
        var checks = new ResidualResults(residuals);
        result.Add(new Fields(checks.Fields, checks.Fields));
        result.Tables.Add(
            ResultTable.Of(
                "residuals",
                "Each row's fitted mean and simulated quantile residual",
                ["file", "row", "observed", "fitted", "residual"],
                frame
                    .Rows.Select(frame.Table.At)
                    .Select(
                        (at, i) =>
                            new object?[] { at.File, at.Row, frame.Model.Observed[i], fitted[i], residuals.Values[i] }
                    )
            )
        );
        checks.AddTo(
            result,
            (frame.Model.Design.Family, residuals.Dispersion.Observed) switch
            {
                (ResponseFamily.Poisson, > 1) => "Try \"family\": \"negative-binomial\", or a \"zero\" formula.",
                (ResponseFamily.Binomial, > 1) => "Try a random term with a level for each row.",
                _ => null,
            }
        );
    }

    private sealed record Fields(ResidualResults.Checks GoodnessOfFit, ResidualResults.Checks Residuals);
}
