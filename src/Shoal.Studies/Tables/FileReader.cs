using Shoal.Models.Inference;
using Shoal.Studies.Input;
using Shoal.Studies.Results;

namespace Shoal.Studies.Tables;

/// <summary>Reads one file as a table, in whichever way it was saved.</summary>
internal sealed class FileReader(string name, Faults faults)
{
    /// <summary>The table, or null after a fault.</summary>
    public Table? Read(StudyFile file, FileSettings settings)
    {
        try
        {
            var grid = Workbook.Recognises(file.Content)
                ? Workbook.Read(file.Content, settings.Sheet)
                : DelimitedText.Read(TextFile.Decode(file.Content), settings.Separator);
            return Cut(grid, file.Path, settings);
        }
        catch (InvalidDataException refusal)
        {
            faults.Add(new(file.Path), refusal.Message);
            return null;
        }
    }

    private Table Cut(Grid grid, string path, FileSettings settings)
    {
        var position = grid.Rows.Count == 0
            ? throw new InvalidDataException("This file is empty. It needs a row of headers, and data below.")
            : settings.HeaderRow is { } given ? grid.Rows.FindIndex(row => row.Number == given)
            : GridLayout.FindHeader(grid);
        var header = position >= 0
            ? grid.Rows[position]
            : throw new InvalidDataException($"Row {settings.HeaderRow} is empty. Correct \"headerRow\".");
        var rows = grid.Rows[(position + 1)..];
        List<Warning> warnings = [];
        List<RowsLeftOut> leftOut = [new("repeats of the headers", rows.RemoveAll(row => row.Cells.AsSpan().SequenceEqual(header.Cells)))];
        if (GridLayout.EndsInTotals(grid, rows))
        {
            warnings.Add(new(Warning.RowsDropped, $"Row {rows[^1].Number} of {path} was left out as a row of totals. "
                + "If it is data, give it another label."));
            leftOut.Add(new("totals", 1));
            rows.RemoveAt(rows.Count - 1);
        }

        Grid.CheckSize(rows.Count, header.Cells.Length, (long)rows.Count * header.Cells.Length);
        if (grid.Separator is not null)
        {
            CheckWidths(path, header, rows, warnings);
        }

        var numbers = rows.ConvertAll(row => row.Number);
        var origins = new Origins(rows.Count, row => new(path, numbers[row]));
        var cells = new GridColumns(grid, rows, header.Cells.Length, settings.DecimalMark, settings.Missing);
        List<Column> columns = [];
        foreach (var column in Enumerable.Range(0, header.Cells.Length).Where(column => header[column] != Grid.Empty))
        {
            List<int> ambiguous = [];
            columns.Add(
                new(grid.Values[header[column]].Text, cells.Read(column, ambiguous), origins, faults) { Ambiguous = [.. ambiguous] });
        }

        return new(name, columns, origins, faults) { LeftOut = leftOut.FindAll(reason => reason.Rows > 0), Warnings = warnings };
    }

    /// <summary>In a text file, a row of another width than the headers may have its values under the wrong ones.</summary>
    private void CheckWidths(string path, GridRow header, List<GridRow> rows, List<Warning> warnings)
    {
        var width = header.Cells.AsSpan().LastIndexOfAnyExcept(Grid.Empty) + 1;
        foreach (var row in rows.Where(row => row.Cells.AsSpan().LastIndexOfAnyExcept(Grid.Empty) >= header.Cells.Length))
        {
            faults.Add(new(path, row.Number),
                $"This row has {row.Cells.Length} cells, but the headers in row {header.Number} have {width}. "
                + "Put quotes round a value that holds the separator, or set \"separator\" or \"headerRow\".");
        }

        if (rows.FindAll(row => row.Cells.Length < width) is { Count: > 0 } brief)
        {
            warnings.Add(new("short-rows", $"In {path}, some rows have fewer cells than the headers, and their last values "
                + "were taken as missing. "
                + $"Check that none is cut off or shifted: row {Warning.List(brief.Select(row => $"{row.Number}"))}."));
        }
    }
}
