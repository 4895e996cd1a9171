namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// The parameters of a batch of variants: the initial state, each stage's block, and the log catchabilities. A stage's block holds
/// its process variance, its intercept, slots for its effects and, if any variant needs it, its crowding. A variant fixes at zero
/// what it does not use.
/// </summary>
internal sealed class ChainLayout
{
    private readonly int[] blocks;

    /// <param name="slots">By stage, the most effects that a variant has.</param>
    /// <param name="crowded">By stage, whether any variant has density dependence.</param>
    public ChainLayout(ChainData data, int[] slots, bool[] crowded)
    {
        Data = data;
        Slots = slots;
        Crowded = crowded;
        blocks = new int[data.Stages + 1];
        blocks[0] = 1;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            blocks[stage + 1] = blocks[stage] + 2 + slots[stage] + (crowded[stage] ? 1 : 0);
        }

        Size = blocks[^1] + data.Catchabilities;
        MaxSlots = slots.Max();
        CrowdedStages = [.. Enumerable.Range(0, data.Stages).Where(stage => crowded[stage])];
        Common =
        [
            0,
            .. Enumerable.Range(0, data.Stages).SelectMany(stage => (int[])[Variance(stage), Intercept(stage)]),
            .. Enumerable.Range(LogCatchability(0), data.Catchabilities),
        ];
    }

    public ChainData Data { get; }

    public int[] Slots { get; }

    public bool[] Crowded { get; }

    public int[] CrowdedStages { get; }

    /// <summary>The positions of the parameters that every variant has, which are all but the effects and the crowding.</summary>
    public int[] Common { get; }

    public int Size { get; }

    public int MaxSlots { get; }

    public bool IsLinear => CrowdedStages.Length == 0;

    /// <summary>The smallest layout with room for all these variants.</summary>
    public static ChainLayout Holding(ChainData data, IEnumerable<LaneVariant> variants)
    {
        var slots = new int[data.Stages];
        var crowded = new bool[data.Stages];
        foreach (var variant in variants)
        {
            for (var stage = 0; stage < data.Stages; stage++)
            {
                slots[stage] = Math.Max(slots[stage], variant.EffectsOn(stage));
                crowded[stage] |= variant.Density[stage] != DensityForm.None;
            }
        }

        return new(data, slots, crowded);
    }

    /// <summary>Writes a point with these values in <see cref="Common"/>, and zero elsewhere.</summary>
    public void Place(ReadOnlySpan<double> common, Span<double> point)
    {
        point.Clear();
        for (var i = 0; i < common.Length; i++)
        {
            point[Common[i]] = common[i];
        }
    }

    public int Variance(int stage) => blocks[stage];

    /// <summary>The log rate at the stage's mean log abundance and zero covariates.</summary>
    public int Intercept(int stage) => blocks[stage] + 1;

    public int Effect(int stage, int slot) => blocks[stage] + 2 + slot;

    /// <summary>See <see cref="Tuned.Crowding{T}"/>.</summary>
    public int Crowding(int stage) => blocks[stage + 1] - 1;

    /// <summary>The position after a stage's block.</summary>
    public int End(int stage) => blocks[stage + 1];

    public int LogCatchability(int survey) => blocks[^1] + survey;
}
