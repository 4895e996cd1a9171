using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using Shoal.Studies.Input;

namespace Shoal.Studies.Tables;

/// <summary>Reads one sheet of an Excel workbook.</summary>
internal static class Workbook
{
    /// <summary>A sheet's XML packs 10 to 30 times. Beyond this, a file of a few kilobytes could fill the memory.</summary>
    private const int MaxInflation = 200;

    /// <summary>Enough of a sheet that is not used to tell whether it holds a table.</summary>
    private const int RowsGlancedAt = 50;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>Whether the bytes begin as a zip archive, or as the container of old and of encrypted workbooks.</summary>
    public static bool Recognises(byte[] content) =>
        content is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <exception cref="InvalidDataException">The workbook cannot be read, is too large, or lacks the sheet.</exception>
    public static Grid Read(byte[] content, string? sheet)
    {
        if (
            content[0] == 'P'
            && Guard(() => InflatedBytes(content))
                > Math.Min(Limits.UnpackedBytes, (16 << 20) + ((long)MaxInflation * content.Length))
        )
        {
            throw new InvalidDataException(
                "This workbook is too large once unpacked. Save the one sheet that is needed as CSV."
            );
        }

        using var reader = Guard(() => ExcelReaderFactory.CreateReader(new MemoryStream(content)));
        List<string> names = [];
        Grid? first = null;
        Grid? chosen = null;
        for (var more = reader.ResultsCount > 0; more; more = Guard(reader.NextResult))
        {
            names.Add(reader.Name ?? "");
            if (sheet is null ? reader.VisibleState is null or "visible" : Labels.Key(sheet) == Labels.Key(names[^1]))
            {
                var grid = ReadSheet(reader, chosen is null ? int.MaxValue : RowsGlancedAt);
                if (sheet is not null)
                {
                    return grid;
                }

                if (grid.Rows.Where(row => row.Filled > 1 && grid.HasNumber(row)).Skip(1).Any())
                {
                    chosen?.OtherSheets.Add(grid);
                    chosen ??= grid;
                }

                first = first is { Rows.Count: > 0 } ? first : grid;
            }
        }

        return chosen
            ?? first
            ?? throw new InvalidDataException(
                sheet is null ? "This workbook has no visible sheet." : Spelling.Unknown("sheet", sheet, names)
            );
    }

    private static double InflatedBytes(byte[] content)
    {
        using var archive = new ZipArchive(new MemoryStream(content));
        return archive.Entries.Sum(entry => (double)entry.Length);
    }

    private static Grid ReadSheet(IExcelDataReader reader, int maxRows)
    {
        var grid = new Grid { Sheet = reader.Name };
        var rows = Math.Min(reader.RowCount, maxRows);
        if (maxRows == RowsGlancedAt && reader.FieldCount > Limits.Columns)
        {
            return grid;
        }

        Grid.CheckSize(rows - 1, reader.FieldCount, (long)rows * reader.FieldCount);
        var cells = new int[reader.FieldCount];

        // A label merged down several rows belongs to each of them. A merged number does not: it would count twice.
        var mergesByRow = (reader.MergeCells ?? [])
            .Where(merge => merge.FromColumn < cells.Length)
            .ToLookup(merge => merge.FromRow);
        var carried = new (int Code, int LastRow)[cells.Length];
        Func<bool> advance = reader.Read;
        for (var row = 0; row < maxRows && Guard(advance); row++)
        {
            for (var column = 0; column < cells.Length; column++)
            {
                cells[column] = Code(reader, column, grid);
            }

            foreach (var merge in mergesByRow[row].Where(merge => !grid.IsNumber(cells[merge.FromColumn])))
            {
                carried[merge.FromColumn] = (cells[merge.FromColumn], merge.ToRow);
            }

            if (cells.AsSpan().ContainsAnyExcept(Grid.Empty))
            {
                for (var column = 0; column < cells.Length; column++)
                {
                    cells[column] =
                        cells[column] == Grid.Empty && row <= carried[column].LastRow
                            ? carried[column].Code
                            : cells[column];
                }

                grid.AddRow(row + 1, cells);
            }
        }

        return grid;
    }

    private static int Code(IExcelDataReader reader, int column, Grid grid) =>
        reader.GetValue(column) switch
        {
            null => reader.GetCellError(column) is { } error
                ? grid.Code(error == CellError.NA ? "#N/A" : $"#{error}!")
                : Grid.Empty,

            // The format 000 is how a spreadsheet shows the code 070.
            double code
                when double.IsInteger(code)
                    && reader.GetNumberFormatString(column) is ['0', '0', ..] format
                    && !format.AsSpan().ContainsAnyExcept('0') => grid.Code(
                code.ToString(format, CultureInfo.InvariantCulture)
            ),
            double number => grid.Code(number),
            DateTime time => grid.Code(
                time.ToString(
                    time.Year < 1900 ? "HH:mm"
                        : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd"
                        : "yyyy-MM-dd HH:mm:ss",
                    CultureInfo.InvariantCulture
                )
            ),
            bool truth => grid.Code(truth ? "TRUE" : "FALSE"),
            var other => grid.Code(Convert.ToString(other, CultureInfo.InvariantCulture)),
        };

    /// <summary>Damage surfaces from the zip, XML and workbook layers as exceptions of almost any type.</summary>
    private static T Guard<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidPasswordException)
        {
            throw new InvalidDataException("This workbook is protected by a password. Save a copy without one.");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            throw new InvalidDataException(
                "This workbook is damaged, or is not an Excel workbook. " + "Open it, and save it again as xlsx or CSV."
            );
        }
    }
}
