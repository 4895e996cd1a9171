using Shoal.Models.Inference;

namespace Shoal.Models.LifeCycle;

/// <summary>A life-cycle model's parameters, and the position of each among them.</summary>
internal sealed class LifeCycleParameters
{
    public const int LogInitial = 0;

    private readonly List<Parameter> all = [];

    /// <param name="roughPredictor">By transition, a guess at its intercept plus effects and error.</param>
    public LifeCycleParameters(LifeCycleSpecification specification, RoughPath path, Func<int, double> roughPredictor)
    {
        var stages = specification.History.Stages;
        var density = specification.Density;
        var rough = stages.Select((_, stage) => path.Summarise(stage, roughPredictor)).ToList();
        Add("log_initial", null, Support.Real, path.States[0], "normal(0, 100)");
        Intercept =
        [
            .. stages.Select(
                (name, stage) =>
                    Add(
                        "intercept",
                        name,
                        Support.Real,
                        rough[stage].Mean,
                        specification.IsLogit(stage) ? "normal(0, 1.5)" : null
                    )
            ),
        ];
        ProcessDeviation =
        [
            .. stages.Select(
                (name, stage) => Add("process_sd", name, Support.StandardDeviation, rough[stage].Deviation)
            ),
        ];
        LogB =
        [
            .. stages.Select(
                (name, stage) =>
                    density[stage] == DensityForm.None
                        ? (int?)null
                        : Add(
                            "log_b",
                            name,
                            Support.LogOfNonNegative,
                            -density[stage].LogPressure(path.StageMeans[stage]) - 2
                        )
            ),
        ];
        Shape =
        [
            .. stages.Select(
                (name, stage) =>
                    density[stage] == DensityForm.DerisoSchnute
                        ? Add("shape", name, Support.Real, -0.5, "normal(-0.5, 1)")
                        : (int?)null
            ),
        ];
        Catchability = specification.EstimatedSurveys.ToDictionary(
            name => name,
            name => Add("catchability", name, Support.Positive, 0.5)
        );
        int? shared = specification.CvScale == LifeCycle.CvScale.Shared ? AddCvScale(null) : null;
        CvScale = specification
            .Indices.Where(_ => specification.CvScale != LifeCycle.CvScale.Known)
            .Select(index => index.Survey)
            .Distinct()
            .ToDictionary(survey => survey, survey => shared ?? AddCvScale(survey));
        Effect =
        [
            .. specification.Effects.Select(effect =>
                Add("effect", effect.Label, Support.Real, 0, unit: specification.UnitOf(effect))
            ),
        ];
        Covariate =
        [
            .. specification.RandomCovariates.Select(each =>
                (
                    Add("covariate_mean", each.Name, Support.Real, 0),
                    Add("covariate_sd", each.Name, Support.StandardDeviation, 0.9)
                )
            ),
        ];
    }

    public IReadOnlyList<Parameter> All => all;

    /// <summary>By stage.</summary>
    public int[] Intercept { get; }

    /// <summary>By stage.</summary>
    public int[] ProcessDeviation { get; }

    /// <summary>By stage, null without density dependence.</summary>
    public int?[] LogB { get; }

    /// <summary>By stage, Deriso-Schnute's g.</summary>
    public int?[] Shape { get; }

    /// <summary>By survey, where it is estimated.</summary>
    public Dictionary<string, int> Catchability { get; }

    /// <summary>By survey, where it is estimated.</summary>
    public Dictionary<string, int> CvScale { get; }

    /// <summary>In the order of the specification's effects.</summary>
    public int[] Effect { get; }

    /// <summary>In the order of the specification's random covariates.</summary>
    public (int Mean, int Deviation)[] Covariate { get; }

    private int AddCvScale(string? survey) => Add("cv_scale", survey, Support.StandardDeviation, 1);

    private int Add(string family, string? index, Support support, double start, string? prior = null, double unit = 1)
    {
        all.Add(new(family, index, support, start) { DefaultPrior = prior, Unit = unit });
        return all.Count - 1;
    }
}
