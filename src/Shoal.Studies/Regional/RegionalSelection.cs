using Shoal.Models.Formulas;
using Shoal.Models.Regional;
using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Input;

namespace Shoal.Studies.Regional;

/// <summary>Prepares a <see cref="TermSelection"/> over the formulas of a regional model.</summary>
internal static class RegionalSelection
{
    private const string Initial = "initial";
    private const string Survival = "survival";
    private const string Habitat = "habitat";
    private const string Capture = "capture";

    public static Analysis? Prepare(TermSelectionSettings settings, AnalysisContext context)
    {
        if (context.Upstream<RegionalAnalysis>(settings.Model, settings.At(nameof(settings.Model)), "a regional fit") is not { } start)
        {
            return null;
        }

        var (before, own) = (context.Faults.Raised, FormulasOf(start.Design));
        var added = settings.Candidates.ToDictionary(each => each.Key, each =>
            TableFormula.Parse(each.Value, At(each.Key), context.Faults)?.Terms ?? []);
        foreach (var name in added.Keys.Except(own.Keys))
        {
            context.Faults.Add(At(name), Spelling.Unknown("formula", name, own.Keys));
        }

        // Read again with every candidate, so that all models share the tows that have every covariate.
        var widened = (RegionalSettings)start.Settings with
        {
            Formulas = new() { Initial = Text(Initial), Survival = Text(Survival), Habitat = Text(Habitat), Capture = Text(Capture) },
            FormulasFrom = settings,
        };
        if (context.Faults.Raised > before || RegionalAnalysis.Prepare(widened, context) is not { } full)
        {
            return null;
        }

        var space = new TermSpace(FormulasOf(full.Design), each => Matters(full.Design, each) && (added.Count == 0
            || added.GetValueOrDefault(each.Formula, []).Any(term => term.Contains(each.Term) && each.Term.Contains(term))));
        return TermSelection.Prepare(settings, context, full, space, formulas =>
            new RegionalModel(Narrow(full.Design, formulas), full.Model.Observed));

        Location At(string name) => settings.At(nameof(settings.Candidates), name);
        string? Text(string name) => own.GetValueOrDefault(name)?.TextWith(own[name].Terms.Concat(added.GetValueOrDefault(name, [])));
    }

    private static Dictionary<string, ModelFormula> FormulasOf(RegionalDesign design) =>
        new[] { (Initial, design.Initial), (Survival, design.Survival), (Habitat, design.Habitat), (Capture, design.Capture) }
            .Where(part => part.Item2?.Source is not null)
            .ToDictionary(part => part.Item1, part => part.Item2!.Source!.Value.Design.Formula);

    /// <summary>The same model would result with or without the gears' intercepts, or a term of habitat that all regions share.</summary>
    private static bool Matters(RegionalDesign design, CandidateTerm candidate) => candidate.Formula switch
    {
        Capture => !candidate.Term.Label.Equals(TowTable.Gear, StringComparison.OrdinalIgnoreCase),
        Habitat => Recode(design.Habitat, ModelFormula.Parse($"~ {candidate.Term.Label}"))
            .ContrastsWithin(design.Regions.Count).Names.Count > 0,
        _ => true,
    };

    private static RegionalDesign Narrow(RegionalDesign full, IReadOnlyDictionary<string, ModelFormula> formulas)
    {
        var dropped = full.Capture.Source!.Value.Design.Names.Except(Recode(full.Capture, formulas[Capture]).Names).ToList();
        return full with
        {
            Initial = formulas.TryGetValue(Initial, out var initial) ? Recode(full.Initial!, initial) : null,
            Survival = formulas.TryGetValue(Survival, out var survival) ? Recode(full.Survival, survival) : full.Survival,
            Habitat = formulas.TryGetValue(Habitat, out var habitat)
                ? Recode(full.Habitat, habitat).ContrastsWithin(full.Regions.Count)
                : full.Habitat,
            Capture = full.Capture.Keep(name => !dropped.Contains(name)),
        };
    }

    private static Predictor Recode(Predictor full, ModelFormula formula)
    {
        var all = full.Source!.Value.Data;
        var data = all with { Columns = formula.Variables.ToDictionary(variable => variable.Name, variable => all[variable.Name]) };
        return Predictor.Of(new Design(formula, data), data);
    }
}
