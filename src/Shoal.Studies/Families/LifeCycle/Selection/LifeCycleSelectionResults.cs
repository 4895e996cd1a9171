using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Models.Selection;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;
using Shoal.Studies.Selection;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>What a life cycle adds to a selection's results: the support for each candidate with density dependence and without.</summary>
internal sealed class LifeCycleSelectionResults(
    SelectionOutcome outcome,
    LifeCycleSelectionSettings settings,
    SelectionStyle style,
    FitSettings fitSettings
) : SelectionResults(outcome, settings, style)
{
    /// <summary>The coverage benchmark finds the averaged intervals sound at 30 cohorts and too narrow at 10. This is midway.</summary>
    private const int EnoughCohorts = 20;

    protected override string BestInWords =>
        (Effects(Outcome.Best) is [_, ..] effects ? $"effects of {string.Join(", ", effects)}" : "no effects")
        + ", and "
        + (
            Density(Outcome.Best) is { Count: > 0 } density
                ? $"density dependence in {string.Join(" and ", density.Keys)}"
                : "no density dependence"
        );

    protected override string Rules =>
        (
            settings.MaxCorrelation is { } limit
                ? $"No model held two candidates of one stage correlated beyond {limit}. "
                : ""
        )
        + (
            settings.Method == SelectionMethod.OneAtATime
                ? "A candidate was the only effect on its transition, with the other transitions as in the base model. "
                : ""
        );

    protected override string Citation => "Tillotson and Brandon 2023, section 2.4 and appendix A";

    private LifeCycleSet Variants => (LifeCycleSet)Outcome.Models;

    private bool HasChosen => Outcome.Best.Model.Candidates.Length > 0;

    private LifeHistory History => Variants.Fitter.Basis.History;

    protected override string[] Quote(AnalysisResult best)
    {
        var fitted = new FittedLifeCycle((LifeCycleModel)Outcome.Fitted.Model, Outcome.Fitted.Fit);
        var quoted = new QuotedEstimates(fitted, fitSettings);
        foreach (var (candidate, scoreWithout) in Outcome.ScoresWithout)
        {
            quoted.UseAverage(
                Variants.Fitter.Candidates[candidate],
                Average.ChosenEffect(candidate, scoreWithout, Level)
            );
        }

        best.Add(quoted.Fields);
        best.Findings.Clear();
        best.Findings.AddRange(new LifeCycleFindings(fitted, quoted, best.Words).Sentences());

        return
        [
            "The best model's own intervals take no account of the search that chose it, so they are too narrow."
                + (HasChosen ? " The effects that it chose are judged here by their average over the models." : ""),
        ];
    }

    /// <summary>Its findings allow for the search, so they lead, behind any caution.</summary>
    protected override void AddBest(AnalysisResult result, AnalysisResult best)
    {
        result.AppendBest(best, leads: true);
        if (Tally.Distinct > 1 && HasChosen && History.Cohorts.Count() is var cohorts and < EnoughCohorts)
        {
            result.Findings.Insert(
                0,
                $"With only {cohorts} cohorts, a search often finds effects by chance, and even the "
                    + "averaged intervals are too narrow. Treat the effects as leads to test on other data."
            );
        }
    }

    protected override object Describe(SubmodelFit fit) => FieldsOf(fit);

    protected override CandidateFields DescribeCandidate(int candidate)
    {
        var (importance, averaged, wherePresent) = base.DescribeCandidate(candidate);
        var scores = Measure(half => half.MeanScore);
        return new SupportFields(
            importance,
            averaged,
            wherePresent,
            Measure(half => half.Draws),
            Measure(half => half.SignificantShare),
            Criterion.Aicc(scores),
            Criterion.Qaicc(scores)
        );

        Halves Measure(Func<CandidateCounts, double> of) =>
            new(of(Tally.WithoutForms[candidate]), of(Tally.WithForms[candidate]));
    }

    /// <summary>The parameters of density dependence belong to one form, and a stage's intercept trades off against them.</summary>
    protected override bool IsAveraged(string parameter) =>
        !History
            .Stages.Where((_, stage) => Average.Formed[stage] > 0)
            .SelectMany(stage => (string[])[$"intercept[{stage}]", $"log_b[{stage}]", $"shape[{stage}]"])
            .Contains(parameter);

    protected override IEnumerable<string> OwnFindings()
    {
        var hasDensity = Outcome.Best.Model.HasForms();
        if (BestOf(!hasDensity) is { } rival)
        {
            var gap = rival.Score - Outcome.Best.Score;
            yield return $"The best model {(hasDensity ? "without" : "with")} density dependence is {Prose.Number(gap, 2)} "
                + $"{Criterion.Label} units behind{(gap < CloseScore ? ", so the data hardly choose between them" : "")}.";
        }
    }

    protected override void AddOwn(AnalysisResult result)
    {
        var barred = Variants.Barred.All.Select(pair => new[] { Candidates[pair.First], Candidates[pair.Second] });
        result.Add(
            new Fields(
                BestOf(hasDensity: false) is { } without ? FieldsOf(without) : null,
                BestOf(hasDensity: true) is { } with ? FieldsOf(with) : null,
                History.Stages.Index().ToDictionary(stage => stage.Item, stage => Average.FormImportance(stage.Index)),
                settings.MaxCorrelation is null ? null : barred
            )
        );

        var support = new CandidateSupport(Candidates, Tally, Criterion, Level);
        result.Tables.AddRange(Candidates.Count > 0 ? support.Tables() : []);
        result.Figures.AddRange(IsBroad ? support.Figures(Outcome.Glossary) : []);
    }

    private ModelFields FieldsOf(SubmodelFit fit) =>
        new(
            Effects(fit),
            Density(fit),
            fit.LogLikelihood,
            Criterion.Aicc(fit.Score),
            Criterion.Qaicc(fit.Score),
            Average.Weight(fit.Score)
        );

    private SubmodelFit? BestOf(bool hasDensity) => Array.Find(Tally.Best, fit => fit.Model.HasForms() == hasDensity);

    private string[] Effects(SubmodelFit fit) =>
        [.. Variants.Specification(fit.Model).Effects.Select(effect => effect.Label)];

    private Dictionary<string, DensityForm> Density(SubmodelFit fit) =>
        History.Stages.Zip(Variant.Of(fit.Model).Density).Where(each => each.Second != DensityForm.None).ToDictionary();

    private sealed record Fields(
        ModelFields? BestWithoutDensity,
        ModelFields? BestWithDensity,
        Dictionary<string, double> DensityImportance,
        [property: OmitNull] IEnumerable<string[]>? Barred
    );

    private sealed record ModelFields(
        string[] Effects,
        Dictionary<string, DensityForm> Density,
        double LogLik,
        [property: OmitNull] double? Aicc,
        [property: OmitNull] double? Qaicc,
        double Weight
    );

    private sealed record SupportFields(
        double Importance,
        Estimate Averaged,
        Estimate AveragedWherePresent,
        Halves Draws,
        Halves Significant,
        [property: OmitNull] Halves? MeanAicc,
        [property: OmitNull] Halves? MeanQaicc
    ) : CandidateFields(Importance, Averaged, AveragedWherePresent);

    private readonly record struct Halves(double WithoutDensity, double WithDensity);
}
