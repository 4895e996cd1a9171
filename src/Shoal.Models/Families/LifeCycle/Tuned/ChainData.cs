namespace Shoal.Models.LifeCycle.Tuned;

/// <summary>What all variants of a life-cycle model share, in flat arrays. Link t is the transition into state t.</summary>
internal sealed class ChainData
{
    public ChainData(LifeCycleSpecification specification, IReadOnlyList<Effect> effects)
    {
        var history = specification.History;
        var surveys = specification.EstimatedSurveys.ToList();
        Stages = history.Stages.Count;
        Path = new(specification);
        StageOfLink = [-1, .. history.Transitions.Select(history.StageOf)];
        Observations =
        [
            .. specification
                .Indices.Select(index => new Observation(
                    index.State,
                    index.LogIndex - specification.KnownOffset(index),
                    1 / index.LogVariance,
                    surveys.IndexOf(index.Survey)
                ))
                .OrderBy(observation => observation.State),
        ];
        SurveyPrecision =
        [
            .. surveys.Select((_, i) => Observations.Sum(each => each.Catchability == i ? each.Weight : 0)),
        ];
        Precision = new double[States];
        foreach (var observation in Observations)
        {
            Precision[observation.State] += observation.Weight;
            Constant += Numerics.Special.HalfLogTwoPi - (0.5 * Math.Log(observation.Weight));
        }

        Effects =
        [
            .. from effect in effects
            let unit = specification.UnitOf(effect)
            select (
                effect.Stage,
                unit,
                specification.CohortsUsing(effect).Select(cohort => unit * effect[cohort]).ToArray()
            ),
        ];
        FirstLink =
        [
            .. history.Stages.Select(
                (_, stage) => Array.IndexOf(StageOfLink, stage) is var first and > 0 ? first : States
            ),
        ];
    }

    public int States => StageOfLink.Length;

    public int Stages { get; }

    public int Catchabilities => SurveyPrecision.Length;

    public RoughPath Path { get; }

    /// <summary>Threads that race to make it make the same one.</summary>
    public SharedStart SharedStart => field ??= new(this);

    /// <summary>The stage that each link leaves; -1 for the first, which sets the initial state.</summary>
    public int[] StageOfLink { get; }

    /// <summary>By stage, the first link that leaves it; the others follow at intervals of <see cref="Stages"/>.</summary>
    public int[] FirstLink { get; }

    /// <summary>In order of state.</summary>
    public Observation[] Observations { get; }

    /// <summary>The summed weights of each state's observations.</summary>
    public double[] Precision { get; }

    /// <summary>The summed weights of the observations that share each estimated catchability.</summary>
    public double[] SurveyPrecision { get; }

    /// <summary>The part of the negative log-likelihood that no parameter changes.</summary>
    public double Constant { get; }

    /// <summary>Each effect's stage, the unit of its coefficient, and its z times that on each link that leaves the stage.</summary>
    public (int Stage, double Unit, double[] Z)[] Effects { get; private set; }

    /// <summary>The same data with further effects.</summary>
    public ChainData WithEffects(IEnumerable<(int Stage, double Unit, double[] Z)> further)
    {
        var copy = (ChainData)MemberwiseClone();
        copy.Effects = [.. Effects, .. further];
        return copy;
    }

    /// <param name="Value">The log index less its known offset.</param>
    /// <param name="Weight">One over its variance.</param>
    /// <param name="Catchability">The position among the estimated catchabilities, or -1.</param>
    internal readonly record struct Observation(int State, double Value, double Weight, int Catchability);
}
