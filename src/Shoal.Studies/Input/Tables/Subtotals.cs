using System.Text.RegularExpressions;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tables;

/// <summary>
/// Finds the rows that sum up other rows. Those that both their label and their numbers give away are left out. Where only one of the
/// two does, they stay, and a warning doubts the findings.
/// </summary>
internal sealed partial class Subtotals
{
    public const string Code = "possible-totals";

    /// <summary>Sums under an ordinary label are a habit of sheets kept by hand, which are no longer than this.</summary>
    private const int MaxRowsSearched = 20_000;

    private const int MaxColumnsSearched = 30;
    private const int MaxLabelLength = 80;
    private const int MinSumsWithoutLabel = 3;

    private readonly Table table;
    private readonly List<Suspects> found = [];
    private readonly HashSet<int> certain = [];

    /// <param name="isAskedFor">Whether the study names a label of a column, and so means its rows as data.</param>
    /// <param name="isSearched">False for rows that were searched when another table read them.</param>
    public Subtotals(Table table, Func<Column, string, bool> isAskedFor, bool isSearched)
    {
        this.table = table;
        if (!isSearched)
        {
            return;
        }

        var labelled = table.Columns.SelectMany(Labelled).ToList();
        var marked = labelled.SelectMany(each => each.Rows).ToHashSet();
        var sums = new RowSums(table, row => !marked.Contains(row));
        foreach (var (column, word, rows) in labelled)
        {
            var isTotal = word is "TOTAL" or "TOTALS" or "SUBTOTAL" or "SUBTOTALS" or "GRANDTOTAL" or "SUM";
            var isAverage = word is "MEAN" or "AVERAGE";
            if (
                ((isTotal || isAverage || word is "*TOTAL") && StandsAmongNumbers(column, marked))
                || (!isAverage && sums.Hold(rows, column, 1))
            )
            {
                found.Add(new(column, rows, IsLabelled: true, AddsUp: true));
            }
            else if (isTotal)
            {
                found.Add(new(column, rows, IsLabelled: true, AddsUp: false));
            }
        }

        if (table.RowCount <= MaxRowsSearched && table.Columns.Count <= MaxColumnsSearched)
        {
            found.AddRange(Unlabelled(marked));
        }

        found = found.ConvertAll(each =>
            each with
            {
                Rows = Array.FindAll(each.Rows, row => !isAskedFor(each.Column, each.Column.Text(row) ?? "")),
            }
        );
        certain.UnionWith(found.Where(each => each.IsCertain).SelectMany(each => each.Rows));
    }

    public bool Contains(int row) => certain.Contains(row);

    /// <summary>The rows of a selection that are data. One that holds nothing but totals was meant to, and stays whole.</summary>
    public int[] Remove(int[] selected, List<Warning> warnings, List<RowsLeftOut> leftOut)
    {
        if (found.Count == 0 || Array.TrueForAll(selected, certain.Contains))
        {
            return selected;
        }

        var kept = Array.FindAll(selected, row => !certain.Contains(row));
        if (kept.Length < selected.Length)
        {
            leftOut.Add(new("totals", selected.Length - kept.Length));
        }

        foreach (var suspects in found)
        {
            int[] rows = [.. suspects.Rows.Intersect(suspects.IsCertain ? selected : kept)];
            if (rows.Length > 0 && (suspects.IsCertain || rows.Length < kept.Length))
            {
                warnings.Add(suspects.Warn(rows));
            }
        }

        return kept;
    }

    /// <summary>The word that marks a label as a total, with * for any other words; null for an ordinary label.</summary>
    private static string? Word(string label) =>
        label.Length > MaxLabelLength || !(char.IsLetter(label[0]) || !char.IsAsciiDigit(label[^1])) ? null
        : Alone().Match(label) is { Success: true } alone ? Labels.HeaderKey(alone.Groups[1].Value)
        : WithTotal().IsMatch(label) ? "*TOTAL"
        : WithAll().IsMatch(label) ? "*ALL"
        : null;

    private IEnumerable<(Column Column, string Word, int[] Rows)> Labelled(Column column)
    {
        var words = column
            .Cells.Words.Where(each => Labels.HasLetter(each.Text))
            .Select(each => (each.Text, Word: Word(each.Text)))
            .Where(each => each.Word is not null)
            .ToDictionary();
        return words.Count == 0
            ? []
            : table
                .Rows.GroupBy(row => words.GetValueOrDefault(column.Text(row) ?? ""))
                .Where(rows => rows.Key is not null)
                .Select(rows => (column, rows.Key!, rows.ToArray()));
    }

    /// <summary>Whether the other rows have years or dates here, so that a word cannot be data.</summary>
    private bool StandsAmongNumbers(Column column, HashSet<int> marked)
    {
        var others = table.Rows.Where(row => !marked.Contains(row) && column.Text(row) is not null);
        return others.Any() && others.All(row => column.Peek(row) is >= 1800 and <= 2200 || column.HoldsDate(row));
    }

    /// <summary>The rows under any label, or none, that hold half of a column's sum and prove to be the sums of the rest.</summary>
    private IEnumerable<Suspects> Unlabelled(HashSet<int> marked)
    {
        int[] rows = [.. table.Rows.Where(row => !marked.Contains(row))];
        var numeric = table.Columns.ToLookup(column => column.IsNumeric);
        double[][] measures =
        [
            .. numeric[true].Select(column => table.Rows.Select(column.Peek).Select(OrZero).ToArray()),
        ];
        var wholes = Array.ConvertAll(measures, values => rows.Sum(row => values[row]));
        return from column in numeric[false]
            from same in rows.GroupBy(column.Text)
            where
                same.Count() >= MinSumsWithoutLabel
                && 2 * same.Count() < rows.Length
                && measures.Zip(wholes).Any(each => IsHalf(same.Sum(row => each.First[row]), each.Second))
                && new RowSums(table, row => !marked.Contains(row) && column.Text(row) != same.Key).Hold(
                    [.. same],
                    column,
                    MinSumsWithoutLabel
                )
            select new Suspects(column, [.. same], IsLabelled: same.Key is null, AddsUp: true);

        static double OrZero(double value) => double.IsNaN(value) ? 0 : value;

        static bool IsHalf(double part, double whole) => Math.Abs((2 * part) - whole) < RowSums.Rounding * whole;
    }

    [GeneratedRegex(
        @"^\W*((?:sub|grand)?[ _-]?totals?|sum|all|overall|combined|mean|average)\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Alone();

    [GeneratedRegex(@"(?<![a-z])((sub)?totals?|sum of|sum$)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex WithTotal();

    [GeneratedRegex(@"(?<![a-z])(all|overall|combined)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex WithAll();

    /// <param name="IsLabelled">Whether their label, or the lack of one, says that they are totals.</param>
    private sealed record Suspects(Column Column, int[] Rows, bool IsLabelled, bool AddsUp)
    {
        public bool IsCertain => IsLabelled && AddsUp;

        public Warning Warn(int[] rows)
        {
            var labels = Warning.List(
                rows.Select(row => Column.Text(row) is { } label ? $"\"{label}\"" : "no label").Distinct(),
                3
            );
            var place = $"{Column.Describe(rows[0])} has {labels} in {Column.DescribeRows(rows)}";
            return IsCertain
                ? new(
                    Warning.RowsDropped,
                    $"{place}. Shoal left out {Prose.Count(rows.Length, "row")} as totals of the other rows. "
                        + "To use such rows as data, name their label in the table's \"where\"."
                )
                : Warning.Doubt(
                    Code,
                    $"{place}, {(AddsUp ? "whose values are" : "which may hold")} the sums of other rows. "
                        + "They were used as data, so the same fish may count twice. List the labels that are data in the table's \"where\"."
                );
        }
    }
}
