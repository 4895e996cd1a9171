using Shoal.Studies.Input;
using Sylvan.Data.Csv;

namespace Shoal.Studies.Tables;

/// <summary>Reads the tables of a study.</summary>
internal sealed class TableReader(StudyFiles files, Faults faults)
{
    private static readonly HashSet<string> MissingMarks = new(["", "NA", "n/a", "."], StringComparer.OrdinalIgnoreCase);

    /// <summary>The table, or null after a fault that leaves it unusable.</summary>
    /// <param name="other">Reads another table of the study, given its name and the place that names it.</param>
    public Table? Read(string name, TableSettings settings, Func<string, Location, Table?> other)
    {
        if (files.Open(settings.File, settings.At(nameof(settings.File))) is not { } file)
        {
            return null;
        }

        List<(Location Origin, string?[] Cells)> rows = [];
        string[] headers;
        try
        {
            using var csv = CsvDataReader.Create(new StringReader(TextFile.Decode(file.Content)), new() { MaxBufferSize = 1 << 22 });
            headers = [.. Enumerable.Range(0, csv.FieldCount).Select(i => csv.GetName(i).Trim())];
            while (csv.Read())
            {
                var cells = headers.Select((_, i) => csv.GetString(i).Trim()).Select(cell => MissingMarks.Contains(cell) ? null : cell);
                rows.Add((new(file.Path, csv.RowNumber + 1), [.. cells]));
            }
        }
        catch (Exception error) when (error is FormatException or CsvMissingHeadersException)
        {
            faults.Add(new(file.Path), $"This is not a readable table. {error.Message}");
            return null;
        }

        var whole = Build(rows);
        var kept = whole.Rows;
        foreach (var (role, wanted) in settings.Where)
        {
            if (whole.Require(role, settings.At(nameof(settings.Where), role)) is { } column)
            {
                kept = kept.Where(row => wanted.Value is NumberRange range
                    ? column.Number(row) >= (range.From ?? double.MinValue) && column.Number(row) <= (range.To ?? double.MaxValue)
                    : ((IReadOnlyList<string>)wanted.Value).Contains(column.Text(row)));
            }
        }

        return Build([.. kept.Select(row => rows[row])]);

        Table Build(List<(Location Origin, string?[] Cells)> chosen)
        {
            Location[] origins = [.. chosen.Select(row => row.Origin)];
            Column[] columns = [.. headers.Select((header, i) => new Column(header, [.. chosen.Select(row => row.Cells[i])], origins, faults))];
            var plain = new Table(name, columns, origins, faults);
            return new(name, columns, origins, faults)
            {
                Roles = settings.Columns.Select(each => (each.Key, Column: plain.Require(each.Value, settings.At(nameof(settings.Columns), each.Key))))
                    .Where(each => each.Column is not null).ToDictionary(each => each.Key, each => each.Column!),
                LeftOut = chosen.Count < rows.Count ? [new("not selected by \"where\"", rows.Count - chosen.Count)] : [],
                Fingerprint = Digest.Of($"{settings.Source}", file.Sha256),
            };
        }
    }
}
