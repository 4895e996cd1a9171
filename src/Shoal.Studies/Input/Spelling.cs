using Shoal.Models.Inference;

namespace Shoal.Studies.Input;

/// <summary>Messages about a name that is not among the known ones.</summary>
internal static class Spelling
{
    /// <summary>Whether a user's text is one of Shoal's own words, whatever its letter case or stray spaces.</summary>
    public static bool Matches(string text, string word) =>
        text.Trim().Equals(word, StringComparison.OrdinalIgnoreCase);

    /// <summary>For example: Unknown stage "adult". Did you mean "adults"?</summary>
    public static string Unknown(string what, string name, IEnumerable<string> known) =>
        $"Unknown {what} \"{name}\". {Suggest(name, known)}";

    /// <summary>A sentence that offers the nearest known name, or lists them where none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        var names = known.Distinct().ToList();
        if (names.Count == 0)
        {
            return "There are none to choose from.";
        }

        var nearest = names.MinBy(each => Distance(name, each))!;
        return Distance(name, nearest) <= Math.Max(2, name.Length / 3)
            ? $"Did you mean \"{nearest}\"?"
            : $"The nearest is \"{nearest}\", of: {Warning.List(names, 16)}.";
    }

    /// <summary>Whether one label could be a slip for another. Labels that differ in a digit are numbered, not misspelt.</summary>
    public static bool IsSlipFor(string label, string other) =>
        label.Length >= 6
        && Math.Abs(label.Length - other.Length) <= 1
        && label.Where(char.IsDigit).SequenceEqual(other.Where(char.IsDigit))
        && Distance(label, other) == 1;

    /// <summary>Levenshtein's distance over the first hundred letters, whatever their case.</summary>
    private static int Distance(string left, string right)
    {
        left = left[..Math.Min(left.Length, 100)].ToUpperInvariant();
        right = right[..Math.Min(right.Length, 100)].ToUpperInvariant();
        var costs = Enumerable.Range(0, right.Length + 1).ToArray();
        for (var i = 0; i < left.Length; i++)
        {
            var diagonal = costs[0]++;
            for (var j = 0; j < right.Length; j++)
            {
                var replace = diagonal + (left[i] == right[j] ? 0 : 1);
                diagonal = costs[j + 1];
                costs[j + 1] = Math.Min(replace, Math.Min(costs[j], costs[j + 1]) + 1);
            }
        }

        return costs[^1];
    }
}
