namespace Shoal.Cli.Commands;

internal static class Terminal
{
    /// <summary>Prints rows in aligned columns.</summary>
    public static void Table(IEnumerable<string[]> rows)
    {
        var all = rows.ToList();
        foreach (var row in all)
        {
            Console.WriteLine(string.Join("  ", row.Select((cell, i) => cell.PadRight(all.Max(other => other[i].Length)))).TrimEnd());
        }
    }
}
