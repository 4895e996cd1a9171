using System.ComponentModel;
using Shoal.Studies.Binding;

namespace Shoal.Studies.Tables;

/// <summary>An entry of a study's <c>tables</c>.</summary>
internal sealed record TableSettings : Settings
{
    [Description("A CSV or TSV file inside the study.")]
    public required string File { get; init; }

    [Description("The header of each role, where the two differ, such as { \"cohort\": \"Year\" }.")]
    public IReadOnlyDictionary<string, string> Columns { get; init; } = new Dictionary<string, string>();

    [Description("Keeps the rows in which each column holds a value, one of a list, or a number in { from, to }.")]
    public IReadOnlyDictionary<string, Either<IReadOnlyList<string>, NumberRange>> Where { get; init; } =
        new Dictionary<string, Either<IReadOnlyList<string>, NumberRange>>();
}

/// <summary>A span of numbers, either end of which may be open.</summary>
internal sealed record NumberRange : Settings
{
    [Description("The least value, included.")]
    public double? From { get; init; }

    [Description("The greatest value, included.")]
    public double? To { get; init; }
}
