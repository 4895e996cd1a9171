using Shoal.Models.Inference;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <summary>One population's fitted course.</summary>
/// <param name="Group">Null for a model of one population.</param>
/// <param name="Abundance">By year.</param>
/// <param name="Growth">By year, abundance over that of the year before; empty where that has no meaning.</param>
internal sealed record FittedCourse(
    string? Group,
    (int Year, Estimate Value)[] Abundance,
    (int Year, Estimate Value)[] Growth
);

/// <summary>A <see cref="ModelAnalysis"/> that gives a comparison more to draw than its parameters.</summary>
internal interface IComparedModel
{
    IEnumerable<FittedCourse> CoursesOf(FittedModel fitted);

    /// <summary>By the name of its parameter, each effect of a covariate with the interval that the fit's findings quote.</summary>
    IEnumerable<(string Name, Estimate Estimate)> EffectsOf(FittedModel fitted) => [];
}

/// <summary>A model in a comparison, with its fit.</summary>
/// <param name="Shift">The years to add to its own.</param>
internal sealed record ComparedFit(
    string Name,
    string Title,
    FittedModel Fitted,
    IComparedModel? Family,
    Glossary Glossary,
    int Shift
);
