using Shoal.Models.Formulas;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Selection.Searches;

namespace Shoal.Studies.Selection.Terms;

/// <summary>A selection among the terms of formulas, for any family that has them.</summary>
/// <param name="origin">The analysis of the model with every candidate, whose rows all models share.</param>
internal sealed class TermSelection(
    ModelAnalysis origin,
    TermSet planned,
    Search search,
    TermSelectionSettings settings,
    AnalysisContext context
) : ModelSelection(origin, planned, search, settings, context)
{
    private static readonly SelectionStyle Style = new() { Separator = " + " };

    /// <summary>A family's line of the catalogue.</summary>
    public static Kind KindFor<T>(string family, Func<T, FormulaVariants> variantsOf)
        where T : ModelAnalysis =>
        Kind.Of<TermSelectionSettings>(
            "selection",
            (settings, context) => Prepare(settings, variantsOf, context),
            family
        );

    protected override async Task<ModelSet> ModelsAsync(IWork work) =>
        ((TermSet)Planned).On(await Origin.BuildAsync(work));

    protected override SelectionResults ResultsOf(SelectionOutcome outcome) =>
        new TermSelectionResults(outcome, settings, Style);

    private static TermSelection? Prepare<T>(
        TermSelectionSettings settings,
        Func<T, FormulaVariants> variantsOf,
        AnalysisContext context
    )
        where T : ModelAnalysis
    {
        var faults = context.Faults;
        var modelAt = settings.At(nameof(settings.Model));
        if (context.Upstream<T>(settings.Model, modelAt, "the fit whose terms are to be searched") is not { } start)
        {
            return null;
        }

        if (start.Settings.Inference == InferenceMethod.Reml)
        {
            faults.Add(
                modelAt,
                $"\"{settings.Model}\" is fitted by \"reml\", under which models with different terms cannot "
                    + "be compared. Give it \"inference\": \"ml\"."
            );
        }

        if (settings.Method == SelectionMethod.Density)
        {
            faults.Add(
                settings.At(nameof(settings.Method)),
                "The density method tries forms on the stages of a life cycle. "
                    + "For this model, fit each form and rank them with a comparison."
            );
            return null;
        }

        settings.RefuseUnused(faults);
        if (
            CandidateFormulas.Widen(start, variantsOf(start), settings.Candidates, settings, context)
            is not var (full, named)
        )
        {
            return null;
        }

        var variants = variantsOf(full);
        var space = new TermSpace(variants.Formulas, each =>
            variants.Matters(each)
            && (
                settings.Candidates.Count == 0
                    ? variants.Formulas[each.Formula] is var formula
                        && (formula.HasIntercept || each.Term != formula.Terms[0])
                    : named.Exists(other =>
                        other.Formula == each.Formula
                        && other.Term.Contains(each.Term)
                        && each.Term.Contains(other.Term)
                    )
            )
        );
        if (!IsSearchable(space, settings, faults))
        {
            return null;
        }

        var level = full.Settings.Level;
        var models = new TermSet(variants, space, full.Model, level) { Overdispersion = settings.Overdispersion };
        return Search.Prepare(settings, models, Style, full, context) is { } search
            ? new(full, models, search, settings, context)
            : null;
    }

    private static bool IsSearchable(TermSpace space, TermSelectionSettings settings, Faults faults)
    {
        var count = space.Candidates.Count;
        var maxInOne = int.Log2(SpaceSearch.MaxChoices);
        var crowded = space
            .Candidates.CountBy(candidate => candidate.Formula)
            .FirstOrDefault(each => each.Value > maxInOne);
        var fault =
            count == 0 ? "There are no terms to choose among. Give \"candidates\", or name a model that has covariates."
            : count > TermSpace.MostCandidates
                ? $"{count} candidates are too many: a selection takes {TermSpace.MostCandidates}."
            : settings.SearchesSpace && crowded.Key is not null
                ? $"{crowded.Value} candidates in \"{crowded.Key}\" are too many for this method, which takes {maxInOne} in "
                    + "one formula. Use the forward method."
            : space.Formulas(0).FirstOrDefault(each => each.Value is { HasIntercept: false, Terms.Count: 0 }).Key
                is { } empty
                ? $"Without these, \"{empty}\" has nothing to estimate. Give it an intercept."
            : null;
        if (fault is not null)
        {
            faults.Add(settings.At(nameof(settings.Candidates)), fault);
        }

        return fault is null;
    }
}
