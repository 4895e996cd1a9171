using Shoal.Models.Surveys.Kernels;

namespace Shoal.Models.Surveys;

/// <summary>
/// A site is empty, low or high, with probabilities 1 - occupancy, occupancy (1 - high) and occupancy high (Nichols et al. 2007).
/// </summary>
public sealed class MultistateModel(Survey survey) : ClassModel(survey, classes: 3)
{
    public override IReadOnlyList<string> Measures { get; } = [ProcessNames.Occupancy, "low", "high"];

    public override SurveyModel With(Survey survey) => new MultistateModel(survey);

    internal override SiteKernel Kernel<T>() => new MultistateKernel<T>(this);
}
