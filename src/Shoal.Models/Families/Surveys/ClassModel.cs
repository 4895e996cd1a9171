using Shoal.Models.Inference;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Surveys;

/// <summary>
/// Sites in ordered classes of abundance, of which class 0 is empty. A visit may record a class below the true one, but never above.
/// The measures are occupancy and then the probability of each class from 1.
/// </summary>
public abstract class ClassModel : SurveyModel
{
    private protected ClassModel(Survey survey, int classes, params (string, Parameter)[] following)
        : base(survey, following) => Classes = classes;

    internal int Classes { get; }

    public override double Seen(int season, int measure) =>
        measure == 0 ? base.Seen(season, measure)
        : measure == Classes - 1 && Survey.Largest(Survey.Layout.VisitsIn(season)) == measure ? 1
        : 0;

    /// <summary>The detection of a class above 0, with what multiplies any parameters that follow its coefficients.</summary>
    internal virtual (Part Part, double[] Extra) DetectionOf(int state) =>
        (this[state == 1 ? ProcessNames.DetectionLow : ProcessNames.DetectionHigh], []);

    /// <summary>By class, the log of its probability at a site: by default, from the logits of being occupied and then high.</summary>
    private protected virtual Term[] LogShares(int site, Term[] parameters)
    {
        var occupancy = Parts[0].At(site, parameters);
        var high = Parts[1].At(site, parameters);
        var occupied = Term.LogLogistic(occupancy);
        return [Term.LogLogistic(-occupancy), occupied + Term.LogLogistic(-high), occupied + Term.LogLogistic(high)];
    }

    private protected override Func<int, SiteLaw> Laws(Term[] parameters)
    {
        var lawOf = VisitLaws(parameters);
        return site => lawOf(Survey.Layout.VisitsTo(site), LogShares(site, parameters));
    }

    /// <summary>From visits during which the class does not change, and its log shares, their law.</summary>
    private protected Func<Run, Term[], ClassLaw> VisitLaws(Term[] parameters)
    {
        var recognition = this[ProcessNames.Recognition];
        (Part Part, Term Shift)[] detections =
        [
            .. Enumerable
                .Range(1, Classes - 1)
                .Select(DetectionOf)
                .Select(each =>
                    (
                        each.Part,
                        each.Extra.Select((x, i) => x * parameters[each.Part.Coefficients.End + i])
                            .Aggregate((Term)0, (a, b) => a + b)
                    )
                ),
        ];
        return (visits, logShares) =>
            new(
                logShares,
                [
                    [],
                    .. detections.Select(each =>
                        Array.ConvertAll(each.Part.At(visits, parameters), logit => logit + each.Shift)
                    ),
                ],
                recognition.At(visits, parameters)
            );
    }
}
