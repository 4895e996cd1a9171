namespace Shoal.Models.LifeCycle;

/// <summary>One survey's index of abundance at the start of a stage.</summary>
/// <param name="State">The position in the <see cref="LifeHistory"/>.</param>
/// <param name="LogVariance">The variance of the log index, log(1 + cv^2).</param>
public sealed record SurveyIndex(int State, string Survey, double LogIndex, double LogVariance)
{
    /// <summary>From an index above zero and its coefficient of variation.</summary>
    public static SurveyIndex Of(int state, string survey, double index, double cv) =>
        new(state, survey, Math.Log(index), Numerics.Simd.Lanes1.Log1P(cv * cv).Value);
}
