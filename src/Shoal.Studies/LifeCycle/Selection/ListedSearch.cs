using System.Globalization;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.LifeCycle.Selection;

/// <summary>Fits the models that a table lists.</summary>
internal sealed class ListedSearch(VariantFitter fitter, Table table, (string Name, Variant Variant)[] models) : Search
{
    public IReadOnlyList<Variant> Variants { get; } = [.. models.Select(model => model.Variant).DistinctBy(variant => variant.Key)];

    public override string Outlook => Prose.Count(models.Length, "listed model");

    public override string Method => $"The {Prose.Count(models.Length, "model")} of table \"{table.Name}\" were fitted.";

    public static Search? Prepare(SelectionSettings settings, VariantFitter fitter, AnalysisContext context)
    {
        var at = settings.At(nameof(settings.Models));
        if (settings.Models is null)
        {
            context.Faults.Add(at, "The listed method needs \"models\": the name of a table with model, candidates and density.");
        }

        var table = settings.Models is null ? null : context.Table(settings.Models, at);
        var (names, candidates, density) = (table?.Require("model", at), table?.Require("candidates", at), table?.Find("density"));
        if (table is null || names is null || candidates is null)
        {
            return null;
        }

        if (table.RowCount == 0)
        {
            context.Faults.Add(at, $"Table \"{table.Name}\" lists no models.");
        }

        var rows = table.Index(names, row => names.RequiredText(row) is { } name ? new(name) : default(ValueTuple<string>?), key => $"model {key.Item1}");
        return new ListedSearch(fitter, table, [.. rows.Select(row => (row.Key.Item1, new Variant(
            ReadCandidates(candidates, row.Value, settings.Candidates.Count), ReadDensity(density, row.Value, fitter.Basis))))]);
    }

    public override async Task<Tally> RunAsync(IWork work, AnalysisResult result)
    {
        var batches = Variants.Chunk(fitter.FitsPerItem).ToList();
        var fits = await work.FanOut("models", batches.Count, (item, cancellation) => fitter.Fit(batches[item], cancellation))
            .SelectMany(batch => batch).ToDictionaryAsync(fit => fit.Variant.Key);
        result.Account(table);
        result.Tables.Add(SelectionResults.Models(fitter, "The listed models", [.. models.Select(model => (model.Name, fits[model.Variant.Key]))]));
        return Tally.Of(fitter.Candidates.Count, models.CountBy(model => model.Variant.Key).Select(each => (fits[each.Key], each.Value)));
    }

    private static int[] ReadCandidates(Column column, int row, int count)
    {
        int[] numbers = [.. column.List(row).Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0)];
        if (numbers.All(number => number >= 1 && number <= count) && numbers.Distinct().Count() == numbers.Length)
        {
            return [.. numbers.Select(number => number - 1).Order()];
        }

        column.Fault(row, $"\"{column.Text(row)}\" must be different numbers from 1 to {count}, separated by spaces.");
        return [];
    }

    private static DensityForm[] ReadDensity(Column? column, int row, LifeCycleSpecification basis)
    {
        if (column?.List(row) is not [_, ..] words)
        {
            return [.. basis.Density];
        }

        var known = Enum.GetValues<DensityForm>().ToDictionary(form => form.Word(), StringComparer.OrdinalIgnoreCase);
        if (words.Length != basis.Density.Count)
        {
            column.Fault(row, $"Give one form for each of the {basis.Density.Count} stages, separated by spaces; this has {words.Length}.");
        }

        foreach (var word in words.Where(word => !known.ContainsKey(word)))
        {
            column.Fault(row, Spelling.Unknown("density form", word, known.Keys));
        }

        return [.. words.Select(word => known.GetValueOrDefault(word))];
    }
}
