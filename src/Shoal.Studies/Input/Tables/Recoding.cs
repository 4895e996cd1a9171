using Shoal.Models.Inference;

namespace Shoal.Studies.Tables;

/// <summary>Replaces a column's labels: as the study asks, or to mend their spelling.</summary>
internal static class Recoding
{
    /// <summary>A value takes the code that names it, or else that of the first pattern it fits, in which * stands for any text.</summary>
    public static Column Apply(Column column, IReadOnlyDictionary<string, string> codes)
    {
        var byKey = codes.ToLookup(code => Labels.Key(GridColumns.Cell(code.Key) ?? ""), code => code.Value);
        var patterns = codes.Where(code => code.Key.Contains('*')).ToList();
        return column.Replace(cell =>
            (codes.GetValueOrDefault(cell ?? "") ?? byKey[Labels.Key(cell ?? "")].FirstOrDefault() ?? Fit(cell))
                is { } code
                ? GridColumns.Cell(code)
                : cell
        );

        string? Fit(string? cell) =>
            patterns
                .Select(pattern =>
                    cell is not null && Labels.Wildcard(pattern.Key, cell) is { } matched
                        ? pattern.Value.Replace("*", matched, StringComparison.Ordinal)
                        : null
                )
                .FirstOrDefault(code => code is not null);
    }

    /// <summary>Gives labels with the same <see cref="Labels.Key"/> their commonest spelling, and says so.</summary>
    public static Column Respell(Column column, Table table)
    {
        var counts = column
            .Cells.Words.Where(word => Labels.HasLetter(Labels.Whole(word.Text)))
            .ToDictionary(word => word.Text, word => word.Rows);
        var clashes = counts
            .Keys.GroupBy(Labels.Key)
            .Where(group => group.Count() > 1)
            .ToDictionary(
                group => group.Key,
                group => group.Order(StringComparer.Ordinal).OrderByDescending(label => counts[label]).ToList()
            );
        if (clashes.Count == 0)
        {
            return column;
        }

        var changes = clashes.Values.SelectMany(labels =>
            labels.Skip(1).Select(label => $"\"{label}\" as \"{labels[0]}\"")
        );
        return column.Replace(
            cell => cell is not null && clashes.TryGetValue(Labels.Key(cell), out var labels) ? labels[0] : cell,
            new(
                "similar-labels",
                $"Column \"{column.Header}\" of table \"{table.Name}\" has labels that differ only in case, spacing or the like. "
                    + $"Shoal read {Warning.List(changes)}. To keep them apart, list the column in the table's \"exact\"."
            )
        );
    }
}
