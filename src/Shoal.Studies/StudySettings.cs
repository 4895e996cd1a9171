using System.ComponentModel;
using System.ComponentModel.DataAnnotations;
using System.Text.Json.Serialization;
using Shoal.Studies.Binding;

namespace Shoal.Studies;

/// <summary>The top level of <c>study.json</c>.</summary>
internal sealed record StudySettings : Settings
{
    [JsonPropertyName("$schema")]
    [Description("The JSON Schema from which an editor completes and explains the keys.")]
    public string? Schema { get; init; }

    [Description("The version of the study format.")]
    [Range(1, int.MaxValue)]
    public int Format { get; init; } = 1;

    [Description("The study's name in its results. By default, that of its folder.")]
    public string? Name { get; init; }

    [Description("Fixes every random number, so that a rerun gives the same results.")]
    public long Seed { get; init; } = 1;

    [Description("Whether the service's yearly run includes this study.")]
    public bool AnnualUpdate { get; init; }

    [Description("The data, by the names that the analyses use.")]
    public IReadOnlyDictionary<string, JsonTree> Tables { get; init; } = new Dictionary<string, JsonTree>();

    [Description("What to compute, by name.")]
    public required IReadOnlyDictionary<string, JsonTree> Analyses { get; init; }
}
