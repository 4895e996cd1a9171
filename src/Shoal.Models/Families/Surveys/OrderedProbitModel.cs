using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>
/// A site's class is the interval in which state + Normal(0, 1) falls (Albert and Chib 1993). Class 0 lies below zero, and each class
/// between that and the highest has a width. A class above the first has its own shift in the logit of detection.
/// </summary>
public sealed class OrderedProbitModel(Survey survey, int classes) : ClassModel(survey, classes, Extras(classes))
{
    public override IReadOnlyList<string> Measures { get; } =
    [ProcessNames.Occupancy, .. Enumerable.Range(1, classes - 1).Select(c => $"class_{c}")];

    public override SurveyModel With(Survey survey) => new OrderedProbitModel(survey, Classes);

    public override IEnumerable<Outcome> Outcomes(Part part) =>
        part.Process.Grain == Grain.Visit
            ? base.Outcomes(part)
            : Measures.Select((measure, state) => new Outcome(measure, Link.Logit, (predictor, values) =>
                    {
                        var shares = LogShares(predictor, Array.ConvertAll(values, value => (Term)value));
                        var odds = shares[state] - shares.Where((_, other) => other != state).Aggregate(Term.LogSumExp);
                        return state == 0 ? -odds.Value : odds.Value;
                    }));

    /// <summary>
    /// The log of Phi(upper) - Phi(lower), as Phi(upper) Phi(-lower) - Phi(-upper) Phi(lower), which is accurate in both tails.
    /// </summary>
    internal static T LogBetween<T>(T upper, T lower)
        where T : Numerics.IReal<T>
    {
        var leading = T.LogNormalCdf(upper) + T.LogNormalCdf(-lower);
        return leading + T.Log1P(-T.Exp(T.LogNormalCdf(-upper) + T.LogNormalCdf(lower) - leading));
    }

    internal override (Part Part, double[] Extra) DetectionOf(int state) =>
        (
            this[ProcessNames.Detection],
            [.. Enumerable.Range(2, Classes - 2).Select(shifted => shifted == state ? 1.0 : 0)]
        );

    internal override SiteKernel Kernel<T>() => new OrderedProbitKernel<T>(this);

    private protected override Term[] LogShares(int site, Term[] parameters) =>
        LogShares(Parts[0].At(site, parameters), parameters);

    private static (string, Parameter)[] Extras(int classes) =>
        [
            .. Enumerable
                .Range(1, classes - 2)
                .SelectMany(c =>
                    new[]
                    {
                        (
                            ProcessNames.State,
                            new Parameter("class_width", $"{c}", Support.Positive, 0.5)
                            {
                                DefaultPrior = "exponential(1)",
                            }
                        ),
                        (
                            ProcessNames.Detection,
                            new Parameter("detection_shift", $"{c + 1}", Support.Real, 0.5)
                            {
                                DefaultPrior = "normal(0, 2.5)",
                            }
                        ),
                    }
                ),
        ];

    /// <summary>P(class c or above) = Phi(state - the widths of classes 1 to c - 1).</summary>
    private Term[] LogShares(Term state, Term[] parameters)
    {
        var shares = new Term[Classes];
        shares[0] = Term.LogNormalCdf(-state);
        for (var c = 1; c < Classes - 1; c++)
        {
            var next = state - parameters[Parts[0].Coefficients.End + c - 1];
            shares[c] = LogBetween(state, next);
            state = next;
        }

        shares[^1] = Term.LogNormalCdf(state);
        return shares;
    }
}
