using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Inference;

namespace Shoal.Models.Regional;

/// <summary>Finds where survival, movement and capture explain the same pattern in the catches.</summary>
internal static class Confounding
{
    private const double HighCorrelation = 0.95;

    /// <summary>
    /// Parameters that can change together and leave every expected catch as it was. They are sought where survival is level, because
    /// elsewhere the bend of the logistic curve separates them on paper, and the fit's own Hessian then raises no alarm.
    /// </summary>
    public static IEnumerable<Warning> Structural(RegionalModel model, double[] values)
    {
        var layout = model.Layout;
        int[] means = [.. Processes(layout).Concat(model.Design.Initial is null ? [] : RegionalLayout.Positions(layout.Initial)).Order()];
        double[] point = [.. model.Parameters.Select(parameter => parameter.Start)];
        values.AsSpan(layout.Initial).CopyTo(point.AsSpan(layout.Initial));
        foreach (var i in RegionalLayout.Positions(layout.Habitat))
        {
            // Equal habitat is a special point, at which some effects vanish that are otherwise seen.
            point[i] = 0.5 * Math.Sin(i + 1) / Scale(model, i);
        }

        if (means.Length == 0)
        {
            yield break;
        }

        var slopes = Matrix<double>.Build.DenseOfColumnArrays(means.Select(i => Slopes(model, point, i)));
        double[] products = [.. slopes.EnumerateColumns().SelectMany(column => -slopes.TransposeThisAndMultiply(column))];
        int[] confounded = [.. Information.FromHessian(products, means.Length).Confounded.Select(j => means[j])];
        if (products.All(double.IsFinite) && confounded.Select(i => ProcessOf(model, i)).Distinct().Count() > 1)
        {
            yield return Warn(model, confounded, "they can change together and leave every expected catch almost as it was");
        }
    }

    /// <summary>Parameters of different processes whose estimates are so correlated that the data hardly separate them.</summary>
    public static IEnumerable<Warning> Correlated(RegionalModel model, Fit fit)
    {
        var (processes, size) = (Processes(model.Layout).ToList(), fit.Values.Length);
        int[] confounded = [.. processes.Where(i =>
            processes.Any(j => ProcessOf(model, i) != ProcessOf(model, j) && Correlation(i, j) > HighCorrelation))];
        return confounded.Length == 0 || fit.Warnings.Any(warning => warning.Code == Warning.NotIdentifiable)
            ? []
            : [Warn(model, confounded, $"their estimates have correlations beyond {HighCorrelation}")];

        double Correlation(int i, int j) =>
            Math.Abs(fit.Covariance[(i * size) + j]) / Math.Sqrt(fit.Covariance[(i * size) + i] * fit.Covariance[(j * size) + j]);
    }

    private static Warning Warn(RegionalModel model, int[] confounded, string reason) => new(
        Warning.NotIdentifiable,
        $"The catches cannot tell {string.Join(" from ", confounded.Select(i => ProcessOf(model, i)).Distinct())} in "
            + $"{Warning.List(confounded.Select(i => model.Parameters[i].Name), 16)}: {reason}. Do not read these apart. "
            + "Drop the term from one of the formulas, or add tows that separate them, such as two gears in the same step.");

    private static IEnumerable<int> Processes(RegionalLayout layout) =>
        RegionalLayout.Positions(layout.Survival.Start..layout.Dispersal.End).Concat(RegionalLayout.Positions(layout.Capture));

    private static string ProcessOf(RegionalModel model, int parameter) => model.Parameters[parameter].Family switch
    {
        "initial" => "first abundance",
        "habitat" or "dispersal_distance" => "movement",
        var family => family,
    };

    /// <summary>By tow, the central difference of its log expected catch. One lost in rounding is none.</summary>
    private static double[] Slopes(RegionalModel model, double[] point, int parameter)
    {
        var step = 1e-4 / Scale(model, parameter);
        return [.. LogMeans(step).Zip(LogMeans(-step), (above, below) => Math.Abs(above - below) < 1e-12 ? 0 : above - below)];

        IEnumerable<double> LogMeans(double change)
        {
            double[] moved = [.. point];
            moved[parameter] += change;
            var paths = model.TypicalPaths(moved);
            return model.Design.Tows.Select((tow, i) =>
                RegionalQuantities.LogAvailable(model.Design, paths, tow).Value + model.Layout.LogCaptures[i].At(moved));
        }
    }

    /// <summary>The most that a unit change in a parameter moves any predictor.</summary>
    private static double Scale(RegionalModel model, int parameter) => model.Parameters[parameter].Support == Support.Positive
        ? 1 / model.Parameters[parameter].Start
        : model.Layout.CohortInputs.SelectMany(inputs => inputs).Concat(model.Layout.LogCaptures).SelectMany(form => form.Terms)
            .Where(term => term.Parameter == parameter).Select(term => Math.Abs(term.Weight)).DefaultIfEmpty(1).Max();
}
