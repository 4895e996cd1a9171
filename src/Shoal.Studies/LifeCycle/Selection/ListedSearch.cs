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
/// <param name="models">A model without density forms of its own keeps the base model's.</param>
internal sealed class ListedSearch(Table table, (string Name, int[] Candidates, DensityForm[]? Density)[] models) : Search
{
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

        var rows = table.Index(
            names, row => names.RequiredText(row) is { } name ? new(name) : default(ValueTuple<string>?), key => $"model {key.Item1}");
        return new ListedSearch(table, [.. rows.Select(row => (
            row.Key.Item1, ReadCandidates(candidates, row.Value, fitter.Candidates.Count),
            ReadDensity(density, row.Value, fitter.Basis)))]);
    }

    /// <summary>By row of the table, repeats included.</summary>
    public Variant[] Variants(VariantFitter fitter) =>
        [.. models.Select(model => new Variant(model.Candidates, model.Density ?? fitter.Plain.Density))];

    public override string Outlook(VariantFitter fitter) =>
        $"{Prose.Count(models.Length, "listed model")}, {Duration(Variants(fitter).DistinctBy(each => each.Key).Sum(fitter.Seconds))}";

    public override async Task<Tally> RunAsync(VariantFitter fitter, IWork work, AnalysisResult result)
    {
        var listed = Variants(fitter);
        var distinct = await FitAsync(fitter, [.. listed.DistinctBy(variant => variant.Key)], work, "models");
        var fits = distinct.ToDictionary(fit => fit.Variant.Key);
        var counted = listed.CountBy(variant => variant.Key).Select(each => (fits[each.Key], each.Value));
        var tally = Tally.Of(fitter, [.. counted], distinct, work.Random.For("sample"));
        result.Account(table);
        result.Tables.Add(new SelectionTables(fitter, tally)
            .Models("The listed models", models.Zip(listed, (model, variant) => (model.Name, fits[variant.Key]))));
        return tally;
    }

    private static int[] ReadCandidates(Column column, int row, int count)
    {
        int[] numbers = [.. column.List(row).Select(text => int.TryParse(text, CultureInfo.InvariantCulture, out var parsed) ? parsed : 0)];
        if (numbers.All(number => number >= 1 && number <= count) && numbers.Distinct().Count() == numbers.Length)
        {
            return [.. numbers.Select(number => number - 1).Order()];
        }

        column.Fault(row, $"\"{column.Text(row)}\" must be different numbers from 1 to {count}, separated by spaces.");
        return [];
    }

    private static DensityForm[]? ReadDensity(Column? column, int row, LifeCycleSpecification basis)
    {
        if (column?.List(row) is not [_, ..] words)
        {
            return null;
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

        return words.Length == basis.Density.Count ? [.. words.Select(word => known.GetValueOrDefault(word))] : null;
    }
}
