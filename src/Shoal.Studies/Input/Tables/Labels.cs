using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Shoal.Studies.Tables;

/// <summary>When two pieces of typed text mean the same, and how they sort.</summary>
internal static partial class Labels
{
    /// <summary>A longer code that was written with an exponent has lost digits.</summary>
    private const double MaxExact = 1e11;

    /// <summary>The order that people expect: see <see cref="Rank"/>.</summary>
    public static Comparer<string> Order { get; } =
        Comparer<string>.Create((left, right) => Compare(Rank(left), Rank(right)));

    /// <summary>What a label sorts by: numbers first, by their size, and then text whatever its case, with site 2 before site 10.</summary>
    public static (double Number, string Text) Rank(string label) =>
        double.TryParse(label, CultureInfo.InvariantCulture, out var number)
            ? (number, label)
            : (
                double.PositiveInfinity,
                $"{Digits().Replace(label.ToUpperInvariant(), digits => digits.Value.PadLeft(12, '0'))}\0{label}"
            );

    public static int Compare((double Number, string Text) left, (double Number, string Text) right) =>
        left.Number.CompareTo(right.Number) is var bySize and not 0
            ? bySize
            : string.CompareOrdinal(left.Text, right.Text);

    /// <summary>Without stray spaces or invisible marks, with each run of white space as one space, and a full-width number narrowed.</summary>
    public static string Tidy(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim();
        if (!cell.ContainsAnyExceptInRange(' ', '~') && !cell.Contains("  ", StringComparison.Ordinal))
        {
            return cell.ToString();
        }

        var tidy = new StringBuilder(cell.Length);
        foreach (var letter in cell)
        {
            if (!char.IsWhiteSpace(letter) && !char.IsControl(letter))
            {
                tidy.Append(letter is '\uFEFF' or '\u200B' or '\u200E' or '\u200F' or '\u00AD' ? [] : [letter]);
            }
            else if (tidy.Length > 0 && tidy[^1] != ' ')
            {
                tidy.Append(' ');
            }
        }

        var text = tidy.ToString().TrimEnd();
        return text.AsSpan().ContainsAnyExceptInRange('\uFF0D', '\uFF19') ? text : Letters.Fold(text);
    }

    /// <summary>
    /// Equal for words that differ only in case, spacing, a final full stop or how a letter is encoded, and for numbers as
    /// <see cref="Whole"/> writes them.
    /// </summary>
    public static string Key(string label) =>
        Whole(label) is var plain && HasLetter(plain)
            ? Letters.Fold(Tidy(plain).Replace(" ", "", StringComparison.Ordinal).ToUpperInvariant()).TrimEnd('.')
            : Letters.Fold(plain);

    /// <summary>
    /// A whole number in digits, where a program wrote it as 12.0 or as R's 1e+05. Any other label stays, so the codes 070 and 70 stay
    /// apart, as do 1E2 and 100.
    /// </summary>
    public static string Whole(string label) =>
        label.Contains('+')
        && Exponent().IsMatch(label)
        && double.Parse(label, CultureInfo.InvariantCulture) is < MaxExact and var number
        && double.IsInteger(number)
            ? number.ToString("F0", CultureInfo.InvariantCulture)
        : label.Contains('.') && label.TrimEnd('0') is [_, .., '.'] whole && !HasLetter(label) ? whole[..^1]
        : label;

    /// <summary>Equal for headers such as <c>Core Area</c> and <c>core_area</c>.</summary>
    public static string HeaderKey(string header) =>
        string.Concat(header.Split([' ', '_', '-', '.', '/'])).ToUpperInvariant() is var key && HasLetter(key)
            ? key
            : header;

    /// <summary>What the first * of a pattern stands for in a text, whatever its letter case; null if it does not fit.</summary>
    public static string? Wildcard(string pattern, string text)
    {
        var ends = pattern.Split('*', 2);
        return
            text.StartsWith(ends[0], StringComparison.OrdinalIgnoreCase)
            && text.AsSpan(ends[0].Length).EndsWith(ends[1], StringComparison.OrdinalIgnoreCase)
            ? text[ends[0].Length..^ends[1].Length]
            : null;
    }

    public static bool HasLetter(string label)
    {
        foreach (var letter in label)
        {
            if (char.IsLetter(letter))
            {
                return true;
            }
        }

        return false;
    }

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^[1-9](\.[0-9]+)?[eE]\+[0-9]{2}$")]
    private static partial Regex Exponent();
}
