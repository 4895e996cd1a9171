using System.ComponentModel;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

public static partial class SurveyScenario
{
    /// <summary>By group of seasons, the mean of the main measure that a variant of the fitted model expects.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Estimate[] Means(Propagation fitted, SurveyModel variant, IReadOnlyList<int[]> groups) =>
        fitted.Predictor.Uncertainty.OfNumbers(
            at => [.. Average(variant, at, groups).Select(mean => variant.MeasureLink.Apply(mean))],
            variant.MeasureLink
        );

    /// <summary>Likewise, how much more one variant expects than another. It has no interval where either mean has none.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Estimate[] Changes(Propagation fitted, SurveyModel from, SurveyModel to, IReadOnlyList<int[]> groups)
    {
        var changes = fitted.Predictor.Uncertainty.OfNumbers(
            at => [.. Average(to, at, groups).Zip(Average(from, at, groups), (after, before) => after - before)],
            Link.Identity
        );
        return
        [
            .. changes
                .Zip(Means(fitted, from, groups), Means(fitted, to, groups))
                .Select(each =>
                    double.IsNaN(each.Second.Lower + each.Third.Lower) ? Estimate.Bare(each.First.Value) : each.First
                ),
        ];
    }

    private static IEnumerable<double> Average(SurveyModel model, Realisation at, IReadOnlyList<int[]> groups)
    {
        double[] expected = [.. Expected(model, at)];
        return groups.Select(seasons => seasons.Average(season => expected[season]));
    }
}
