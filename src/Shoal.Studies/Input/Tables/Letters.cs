using System.Text;

namespace Shoal.Studies.Tables;

/// <summary>
/// Writes alike the letters that look alike. Shoal runs without the system's Unicode tables, so <see cref="string.Normalize()"/>
/// does nothing, and this covers the Latin alphabets.
/// </summary>
internal static class Letters
{
    /// <summary>East Asian keyboards type ASCII's characters at this distance from them.</summary>
    private const int FullWidthOffset = 0xFEE0;

    /// <summary>By combining accent, the capitals that take it and what they then are.</summary>
    private static readonly Dictionary<char, (string Bare, string Accented)> Accents = new()
    {
        ['\u0300'] = ("AEIOU", "ÀÈÌÒÙ"),
        ['\u0301'] = ("AEIOUYCLNRSZ", "ÁÉÍÓÚÝĆĹŃŔŚŹ"),
        ['\u0302'] = ("AEIOUCGHJSWY", "ÂÊÎÔÛĈĜĤĴŜŴŶ"),
        ['\u0303'] = ("ANOIU", "ÃÑÕĨŨ"),
        ['\u0304'] = ("AEIOU", "ĀĒĪŌŪ"),
        ['\u0306'] = ("AEGIOU", "ĂĔĞĬŎŬ"),
        ['\u0307'] = ("CEGIZ", "ĊĖĠİŻ"),
        ['\u0308'] = ("AEIOUY", "ÄËÏÖÜŸ"),
        ['\u030A'] = ("AU", "ÅŮ"),
        ['\u030B'] = ("OU", "ŐŰ"),
        ['\u030C'] = ("CDELNRSTZ", "ČĎĚĽŇŘŠŤŽ"),
        ['\u0327'] = ("CGKLNRST", "ÇĢĶĻŅŖŞŢ"),
        ['\u0328'] = ("AEIU", "ĄĘĮŲ"),
    };

    /// <summary>Capitals with each accent joined to its letter, as macOS may not leave it, and with full-width characters narrowed.</summary>
    public static string Fold(string capitals)
    {
        if (Ascii.IsValid(capitals))
        {
            return capitals;
        }

        var folded = new StringBuilder(capitals.Length);
        foreach (var letter in capitals)
        {
            if (
                folded.Length > 0
                && Accents.TryGetValue(letter, out var accent)
                && accent.Bare.IndexOf(folded[^1]) is >= 0 and var place
            )
            {
                folded[^1] = accent.Accented[place];
            }
            else
            {
                folded.Append(letter - FullWidthOffset is >= '!' and <= '~' and var narrow ? (char)narrow : letter);
            }
        }

        return folded.ToString();
    }
}
