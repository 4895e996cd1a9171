using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>What the formulas of a fitted survey model predict. An instance serves one thread.</summary>
internal sealed class SurveyPredictor(SurveyModel model, Fit fit)
{
    /// <summary>The move of a predictor by which an outcome's slope is taken.</summary>
    private const double Step = 1e-6;

    public SurveyModel Model => model;

    public Fit Fit => fit;

    public Uncertainty Uncertainty { get; } = new(model, fit);

    /// <summary>What a process predicts for coded rows, by outcome and then row. A new level adds its variance.</summary>
    public IEnumerable<(string Name, Estimate[] Rows)> Predict(Part part, DesignMatrix rows)
    {
        foreach (var outcome in model.Outcomes(part))
        {
            var added = fit.Mixed is not { } mixed
                ? null
                : OnLink(part, rows, outcome, mixed.Centre, Step)
                    .Zip(OnLink(part, rows, outcome, mixed.Centre), (above, centre) => (above - centre) / Step)
                    .Select((slope, row) => slope * slope * mixed.NewLevelVariance(part.Process.Name, rows, row))
                    .ToArray();
            yield return (
                outcome.Name,
                Uncertainty.OfNumbers(at => OnLink(part, rows, outcome, at), outcome.Link, added)
            );
        }
    }

    /// <summary>The mean of an outcome, by default the first, over all of a process's rows.</summary>
    public Estimate Average(Part part, Outcome? outcome = null) =>
        Averages(
            part,
            [
                [.. Enumerable.Range(0, part.Process.Matrix.RowCount)],
            ],
            outcome
        )[0];

    /// <summary>The same over each group of its rows.</summary>
    public Estimate[] Averages(Part part, IReadOnlyList<int[]> groups, Outcome? outcome = null)
    {
        outcome ??= model.Outcomes(part).First();
        return Uncertainty.OfNumbers(
            at =>
            {
                var linked = OnLink(part, part.Process.Matrix, outcome, at);
                return
                [
                    .. groups.Select(rows => outcome.Link.Apply(rows.Average(row => outcome.Link.Invert(linked[row])))),
                ];
            },
            outcome.Link
        );
    }

    private static double[] OnLink(Part part, DesignMatrix rows, Outcome outcome, Realisation at, double shift = 0)
    {
        var given = at.Effects.Apply(part.Process.Name, rows);
        return
        [
            .. Enumerable
                .Range(0, rows.RowCount)
                .Select(row => outcome.OnLink(given.Predictor(row, at.Values.AsSpan(part.First)) + shift, at.Values)),
        ];
    }
}
