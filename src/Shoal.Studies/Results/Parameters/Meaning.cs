using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>What a parameter is: all of a <see cref="Quantity"/> but its numbers.</summary>
internal sealed record Meaning(string Label, string? Unit = null, QuantityScale Scale = QuantityScale.Natural)
{
    /// <summary>Such as <c>on the log scale</c>; null for a number that is read as it stands, or whose unit says so.</summary>
    public string? OnScale =>
        Scale switch
        {
            QuantityScale.Log when Unit?.StartsWith("log ", StringComparison.Ordinal) != true => "on the log scale",
            QuantityScale.Logit => "on the logit scale",
            _ => null,
        };

    public Quantity Of(Estimate estimate) => Quantity.Of(estimate, Label, Unit, Scale);

    /// <summary>That of one of several, such as one group's trend.</summary>
    public Meaning For(string? index) => index is null ? this : this with { Label = $"{Label} ({index})" };

    /// <summary>For example: effect of winter flow on recruitment, per cfs, on the log scale.</summary>
    public override string ToString() => string.Join(", ", new[] { Label, Unit, OnScale }.OfType<string>());
}
