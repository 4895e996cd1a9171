using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>
/// How each parameter acts on each state at the mode: the derivatives of the state's forcing, and then of its score.
/// A forcing's sources are the intercept, the variance, the effects and the crowding; a score's are the next link's
/// crowding and the catchabilities.
/// </summary>
internal sealed class ChainSources<T>
    where T : unmanaged, ILanes<T>
{
    private readonly ChainLayout layout;
    private readonly ChainData data;
    private readonly ChainLikelihood<T> likelihood;
    private readonly int[] starts;
    private readonly int[] forcings;
    private readonly int[] owners;
    private readonly Aligned<T> values;

    /// <summary>Each parameter's sources, with their places among the states' forcings and scores.</summary>
    private readonly List<(int Source, int Place)>[] byParameter;

    public ChainSources(ChainLayout layout, ChainLikelihood<T> likelihood)
    {
        this.layout = layout;
        this.likelihood = likelihood;
        data = layout.Data;
        starts = new int[data.States + 1];
        forcings = new int[data.States];

        // What varies with the mode or the variant is zero until Update.
        List<(int Owner, double Value)> all = [];
        for (int t = 0, next = 0; t < data.States; t++)
        {
            var stage = data.StageOfLink[t];
            all.Add((t == 0 ? 0 : layout.Intercept(stage), 1));
            if (t > 0)
            {
                all.Add((layout.Variance(stage), 0));
                for (var slot = 0; slot < layout.Slots[stage]; slot++)
                {
                    all.Add((layout.Effect(stage, slot), 0));
                }

                if (layout.Crowded[stage])
                {
                    all.Add((layout.Crowding(stage), 0));
                }
            }

            forcings[t] = all.Count - starts[t];
            if (t + 1 < data.States && layout.Crowded[data.StageOfLink[t + 1]])
            {
                all.Add((layout.Crowding(data.StageOfLink[t + 1]), 0));
            }

            for (; next < data.Observations.Length && data.Observations[next].State == t; next++)
            {
                if (data.Observations[next] is { Catchability: >= 0 } observation)
                {
                    all.Add((layout.LogCatchability(observation.Catchability), -observation.Weight));
                }
            }

            starts[t + 1] = all.Count;
        }

        owners = new int[all.Count];
        values = new(all.Count);
        byParameter = [.. Enumerable.Range(0, layout.Size).Select(_ => new List<(int, int)>())];
        for (var t = 0; t < data.States; t++)
        {
            for (var i = starts[t]; i < starts[t + 1]; i++)
            {
                owners[i] = all[i].Owner;
                values[i] = all[i].Value;
                byParameter[owners[i]].Add((i, i - starts[t] < forcings[t] ? t : data.States + t));
            }
        }
    }

    [MethodImpl(Compile.Inline)]
    public Span<T> At(int state) => values.Span[starts[state]..starts[state + 1]];

    /// <summary>The parameter of each source.</summary>
    [MethodImpl(Compile.Inline)]
    public ReadOnlySpan<int> OwnersAt(int state) => owners.AsSpan(starts[state], starts[state + 1] - starts[state]);

    /// <summary>How many of the sources, which come first, are of the forcing.</summary>
    public int ForcingsAt(int state) => forcings[state];

    /// <summary>Reads the likelihood, which is linearised at its mode.</summary>
    /// <param name="share">Of the crowding's second derivatives.</param>
    [MethodImpl(Compile.Kernel)]
    public void Update(T share)
    {
        var all = values.Span;
        var shocks = likelihood.Shocks;
        var design = likelihood.Design;
        var links = likelihood.Crowding;
        for (var stage = 0; stage < data.Stages; stage++)
        {
            var slots = layout.Slots[stage];
            for (var t = data.FirstLink[stage]; t < shocks.Length; t += data.Stages)
            {
                var at = starts[t] + 1;
                all[at++] = shocks[t];
                foreach (var covariate in design.Slice(t * layout.MaxSlots, slots))
                {
                    all[at++] = covariate;
                }

                if (layout.Crowded[stage])
                {
                    all[at] = -links[t].LossByStrength;
                    all[starts[t - 1] + forcings[t - 1]] = -shocks[t] * links[t].SlopeByStrength * share;
                }
            }
        }
    }

    /// <summary>Writes what one parameter adds to every state's forcing, and then to every score.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Write(int parameter, Span<T> terms)
    {
        terms.Clear();
        foreach (var (source, place) in byParameter[parameter])
        {
            terms[place] += values[source];
        }
    }
}
