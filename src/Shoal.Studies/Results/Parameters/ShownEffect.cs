namespace Shoal.Studies.Results;

/// <summary>One row of a plot of effects.</summary>
internal sealed record ShownEffect(string Label, Quantity Value)
{
    /// <summary>The label of a value that is no change in a response.</summary>
    public const string AsFitted = "estimate";

    /// <summary>Beyond this percentage a rise would squeeze every fall, which ends at -100, against the line of no effect.</summary>
    private const double MaxPercent = 300;

    /// <summary>The figure of a fit's effects.</summary>
    public static Figure Figure(string name, string title, IEnumerable<ShownEffect> effects, double level)
    {
        ShownEffect[] rows = [.. effects];
        return new(
            name,
            title,
            $"The change that goes with each step in a covariate, with its {Prose.Percent(level)} interval. "
                + "One that crosses the dashed line leaves the direction unsettled."
                + (
                    rows.Any(row => row.Value.Label == AsFitted)
                        ? " A term that is no one such step has its coefficient as fitted."
                        : ""
                ),
            Panels(rows)
        );
    }

    /// <summary>A forest plot for each unit that the rows are in.</summary>
    public static Panel[] Panels(IEnumerable<ShownEffect> effects) =>
        [.. effects.GroupBy(effect => effect.Value.Heading(), (axis, rows) => Forest(axis, [.. rows]))];

    private static Panel Forest(string axis, ShownEffect[] rows)
    {
        if (
            !rows.Any(row =>
                row.Value.Scale == QuantityScale.Percent
                && double.MaxNumber(row.Value.Value, row.Value.Upper) > MaxPercent
            )
        )
        {
            return Panel.Forest(axis, [.. rows.Select(row => (row.Label, row.Value.ToEstimate()))]);
        }

        var ratios = Panel.Forest(
            "Ratio",
            [.. rows.Select(row => (row.Label, EffectProse.RatioOf(row.Value.ToEstimate())))],
            reference: 1
        );
        return ratios with { X = new("Ratio (1 is no change)") { IsLog = true } };
    }
}
