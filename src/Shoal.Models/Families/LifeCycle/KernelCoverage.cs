using Shoal.Models.Inference;
using Shoal.Models.LifeCycle.Tuned;

namespace Shoal.Models.LifeCycle;

/// <summary>Which models the tuned kernel fits, and how it helps to start the general search for the others.</summary>
internal static class KernelCoverage
{
    /// <summary>A search on the general path starts at least this far from a zero variance, where the likelihood is flat.</summary>
    private const double MinStartingDeviation = 0.1;

    private const double SmallShare = 0.2;

    /// <summary>Whether the kernel fits exactly this model. Timing matters only where there is density dependence.</summary>
    public static bool Handles(LifeCycleSpecification model) =>
        model
            is {
                Survival: SurvivalForm.Lognormal,
                CvScale: CvScale.Known,
                HasNormalErrors: false,
                RandomCovariates.Count: 0,
                Offsets.Count: 0
            }
        && !model.Density.Contains(DensityForm.DerisoSchnute)
        && !model.HasDepensation
        && (model.ProcessError == ErrorTiming.AfterDensity || !model.HasDensityDependence)
        && model.Effects.All(effect =>
            effect.On == EffectTarget.AfterDensity
            || (effect.On == EffectTarget.BeforeDensity && model.Density[effect.Stage] == DensityForm.None)
        );

    /// <summary>The same model in the kernel's terms, where surveys that share a catchability are one survey.</summary>
    public static LifeCycleSpecification ForKernel(LifeCycleSpecification model) =>
        model with
        {
            Indices = [.. model.Indices.Select(index => index with { Survey = model.CatchabilityOf(index) })],
        };

    /// <summary>The optimum of each nearest model that the kernel covers, and the parameters' own starts.</summary>
    public static IEnumerable<double[]> Starts(LifeCycleModel model)
    {
        if (model.Specification.Survival == SurvivalForm.Lognormal)
        {
            yield return StartFrom(model, DensityForm.BevertonHolt, shape: -1);
            if (model.Specification.Density.Contains(DensityForm.DerisoSchnute))
            {
                yield return StartFrom(model, DensityForm.Ricker, shape: -0.01);
            }
        }

        yield return Apportioned(model, toProcess: 1);

        // Where the indices' own errors are in doubt, the variation may go mostly to them or mostly to the process, with a peak for each.
        if (model.Specification.CvScale != CvScale.Known || model.Specification.HasNormalErrors)
        {
            yield return Apportioned(model, toProcess: 0.2);
            yield return Apportioned(model, toProcess: 3);
        }
    }

    /// <summary>
    /// No kernel starts a model with logit-normal survival, and its stages may share out the variation in several ways. So each
    /// stage's process error is made small in turn, unless one is at zero, where the fitter does as much itself.
    /// </summary>
    public static IEnumerable<double[]> Restarts(LifeCycleModel model, Maximum best)
    {
        var deviations = model.Positions.ProcessDeviation;
        return
            model.Specification.Survival == SurvivalForm.LogitNormal
            && !deviations.Any(i => model.Parameters[i].IsAtZero(best.Values[i]))
            ? deviations.Select(small =>
                best.Values.Select(
                        (value, i) =>
                            i == small ? SmallShare * value
                            : deviations.Contains(i) ? 2 * value
                            : value
                    )
                    .ToArray()
            )
            : [];
    }

    /// <summary>The parameters' own starts, with process error multiplied by a factor and the scale of the CVs divided by it.</summary>
    private static double[] Apportioned(LifeCycleModel model, double toProcess) =>
        [
            .. model.Parameters.Select(parameter =>
                parameter.Start
                * parameter.Family switch
                {
                    "process_sd" => toProcess,
                    "cv_scale" => 1 / toProcess,
                    _ => 1,
                }
            ),
        ];

    /// <param name="standIn">The form that replaces Deriso-Schnute, and <paramref name="shape"/> the g at which they agree.</param>
    private static double[] StartFrom(LifeCycleModel model, DensityForm standIn, double shape)
    {
        var whole = model.Specification;
        var nearest = new LifeCycleModel(
            ForKernel(whole) with
            {
                CvScale = CvScale.Known,
                RandomCovariates = [],
                Density =
                [
                    .. whole.Density.Select(form =>
                        form switch
                        {
                            DensityForm.DerisoSchnute => standIn,
                            DensityForm.Allee => DensityForm.None,
                            _ => form,
                        }
                    ),
                ],
                Effects =
                [
                    .. whole.Effects.Where(effect =>
                        effect.On is EffectTarget.AfterDensity or EffectTarget.BeforeDensity
                        && whole.CohortsUsing(effect).All(cohort => double.IsFinite(effect[cohort]))
                    ),
                ],
            }
        );
        var found = nearest
            .Parameters.Zip(TunedFitter.Maximise(nearest).Values)
            .ToDictionary(each => each.First.Name, each => each.Second);
        return
        [
            .. model.Parameters.Select(parameter =>
                found.GetValueOrDefault(parameter.Name, double.NaN) switch
                {
                    var value when !double.IsFinite(value) => parameter.Family == "shape" ? shape : parameter.Start,
                    var value when parameter.Support == Support.StandardDeviation => Math.Max(
                        value,
                        MinStartingDeviation
                    ),
                    var value => value,
                }
            ),
        ];
    }
}
