using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Keys = System.Collections.Generic.OrderedDictionary<string, Shoal.Studies.Binding.JsonTree>;

namespace Shoal.Studies.Simulation;

/// <summary>Crosses the factors of a simulation into cells, and prepares the variants of the model that they need.</summary>
internal sealed class Factorial(SimulationSettings settings, IModelSource source, AnalysisContext context)
{
    private const int MostCells = 500;
    private const int MostFits = 1_000_000;

    /// <summary>Cells that differ only in their true values share one variant.</summary>
    private readonly Dictionary<string, ModelAnalysis?> variants = [];

    /// <summary>The cells, with the last factor varying fastest; null after a fault.</summary>
    public Cell[]? Cross()
    {
        var before = context.Faults.Raised;
        CheckSize();
        if (context.Faults.Raised > before)
        {
            return null;
        }

        IEnumerable<KeyValuePair<string, LevelSettings>[]> combinations = [[]];
        foreach (var levels in settings.Factors.Values)
        {
            combinations = combinations.SelectMany(_ => levels, (chosen, level) => chosen.Append(level).ToArray());
        }

        Cell[] cells = [.. combinations.Select(Combine)];
        return context.Faults.Raised == before && !variants.ContainsValue(null) ? cells : null;
    }

    /// <summary>What stands in the way of simulating the cells, given each one's models and the model that was fitted.</summary>
    public static IEnumerable<Fault> Check(
        SimulationSettings settings, IReadOnlyList<(Cell Cell, Model Truth, Model Refitted)> cells, Model fitted)
    {
        var unmatched = cells.SelectMany(each => each.Cell.Values.Select(value => (Value: value, each.Truth.Parameters)))
            .GroupBy(each => each.Value, each => each.Parameters)
            .SelectMany(uses => Unknown(uses.Key.Key, uses.Key.Location, [.. uses.SelectMany(parameters => parameters)]));
        Parameter[] refitted = [.. cells.SelectMany(each => each.Refitted.Parameters)];
        return unmatched
            .Concat(settings.Parameters.SelectMany((name, i) => Unknown(name, settings.At(nameof(settings.Parameters), i), refitted)))
            .Concat(cells.SelectMany(each => each.Cell.Check(each.Truth, each.Refitted, fitted, settings.At(nameof(settings.Factors)))))
            .Distinct();
    }

    private static IEnumerable<Fault> Unknown(string key, Location location, Parameter[] parameters)
    {
        string[] known = [.. parameters.Select(parameter => parameter.Name), .. parameters.Select(parameter => parameter.Family)];
        return known.Contains(key) ? [] : [new(location, Spelling.Unknown("parameter", key, known))];
    }

    /// <summary>A name is stronger than a family, and only a name has brackets.</summary>
    private static IEnumerable<GivenValue> Given(IReadOnlyDictionary<string, double> values, Settings owner) => values
        .OrderByDescending(value => value.Key.EndsWith(']'))
        .Select(value => new GivenValue(value.Key, value.Value, owner.At(nameof(LevelSettings.Values), value.Key)));

    private void CheckSize()
    {
        foreach (var (factor, _) in settings.Factors.Where(factor => factor.Value.Count == 0))
        {
            context.Faults.Add(settings.At(nameof(settings.Factors), factor), "A factor needs at least one level.");
        }

        var cells = settings.Factors.Values.Aggregate(1.0, (product, levels) => product * levels.Count);
        if (cells > MostCells || cells * settings.Replicates > MostFits)
        {
            context.Faults.Add(settings.At(nameof(settings.Factors)), $"This design has {cells:N0} cells of {settings.Replicates:N0} "
                + $"replicates. The limits are {MostCells} cells and {MostFits:N0} refits in all.");
        }
    }

    private Cell Combine(KeyValuePair<string, LevelSettings>[] chosen)
    {
        LevelSettings[] levels = [.. chosen.Select(level => level.Value)];
        GivenValue[] given = [.. levels.SelectMany(level => Given(level.Values, level)).OrderByDescending(each => each.Key.EndsWith(']'))];
        foreach (var clash in given.GroupBy(value => value.Key).Where(same => same.DistinctBy(value => value.Value).Count() > 1))
        {
            Clash(clash.Key, clash.First().Location, clash.Last().Location);
        }

        var shared = Merge(levels.SelectMany(level => level.Settings));
        var refit = Merge(levels.SelectMany(level => level.Refit));
        return new(
            [.. chosen.Select(level => level.Key)],
            [.. given, .. Given(settings.Values, settings)],
            shared.Count == 0 ? null : Variant(shared),
            refit.Count == 0 ? null : Variant(new(shared.Where(key => !refit.ContainsKey(key.Key)).Concat(refit))));
    }

    /// <summary>Joins the keys of several factors. Two may give parts of one object, such as one formula each.</summary>
    private Keys Merge(IEnumerable<KeyValuePair<string, JsonTree>> keys)
    {
        Keys merged = [];
        foreach (var (key, value) in keys)
        {
            if (merged.TryAdd(key, value))
            {
                continue;
            }

            if (merged[key].IsObject && value.IsObject)
            {
                merged[key] = value with { Members = Merge(merged[key].Members.Concat(value.Members)) };
            }
            else if ($"{merged[key]}" != $"{value}")
            {
                Clash(key, merged[key].Location, value.Location);
            }
        }

        return merged;
    }

    private void Clash(string key, Location first, Location second) =>
        context.Faults.Add(second, $"Another factor gives \"{key}\" a different value, in row {first.Row}. Let one factor set it.");

    private ModelAnalysis? Variant(Keys replaced)
    {
        if (source is not ModelAnalysis model)
        {
            context.Faults.Add(replaced.GetAt(0).Value.Location, $"Only a fit's keys can be replaced, and \"{settings.Model}\" is a "
                + "selection. Write its best model as a fit, and simulate that.");
            return null;
        }

        if ((replaced.GetValueOrDefault("kind") ?? replaced.GetValueOrDefault("extends")) is { } fixedKey)
        {
            context.Faults.Add(fixedKey.Location, "A level cannot replace \"kind\" or \"extends\". Write another simulation.");
            return null;
        }

        var text = string.Join(',', replaced);
        return variants.TryGetValue(text, out var known) ? known : variants[text] = context.Variant(model, replaced);
    }
}
