using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.Projection;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Regional;

/// <summary>What a scenario does to the fitted cohorts. Means of survival and of ratios are geometric.</summary>
/// <param name="Survival">From the season's start to the last step.</param>
/// <param name="Change">Abundance at the last step, over what it is without the edits.</param>
/// <param name="Distribution">By region, the mean share of the fish at the last step.</param>
public sealed record RegionalOutcome(
    Estimate Survival,
    Estimate Change,
    Estimate[] Distribution,
    double[] SurvivalByCohort,
    double[] ChangeByCohort
);

/// <summary>
/// The fitted cohorts replayed from their estimated first states, with edited covariates of survival and habitat and no noise.
/// </summary>
public sealed class RegionalScenario
{
    private readonly RegionalModel model;
    private readonly RegionalLayout edited;

    /// <param name="applies">Whether the edits reach a step and a region, each given by its position.</param>
    public RegionalScenario(RegionalModel model, IReadOnlyList<CovariateEdit> edits, Func<int, int, bool> applies)
    {
        var design = model.Design;
        this.model = model;
        edited = new(
            design with
            {
                Tows = [],
                Survival = design.Survival.Recode(Edit),
                Habitat = design.Habitat.Recode(Edit),
            }
        );

        // A percentile is taken over the cohorts, within each step and region.
        double[] Edit(string covariate, double[] unedited)
        {
            var values = unedited.ToArray();
            var places = design.TransitionsPerCohort;
            var regions = design.Regions.Count;
            foreach (var place in Enumerable.Range(0, places).Where(place => applies(place / regions, place % regions)))
            {
                int[] rows = [.. design.Cohorts.Select((_, cohort) => (cohort * places) + place)];
                foreach (var edit in edits.Where(edit => edit.Covariate == covariate))
                {
                    var change = edit.Over(rows.Select(row => unedited[row]));
                    foreach (var row in rows.Where(row => edit.Changes(design.Cohorts[row / places])))
                    {
                        values[row] = change(values[row]);
                    }
                }
            }

            return values;
        }
    }

    /// <summary>By name, the edited values of the covariates, by cohort, step left and region.</summary>
    public IReadOnlyDictionary<string, double[]> Covariates => CovariatesOf(edited.Design);

    /// <summary>Why the formulas cannot code the edited values, such as the log of a negative number; null if they can.</summary>
    public string? Problem =>
        Sources(edited.Design).SelectMany(source => source.Design.Apply(source.Data).Flaws).FirstOrDefault()?.Message;

    /// <summary>By name, the numbers that survival and habitat read.</summary>
    public static IReadOnlyDictionary<string, double[]> CovariatesOf(RegionalDesign design) =>
        Sources(design)
            .SelectMany(source => source.Data.Columns)
            .Where(column => column.Value.Numbers is not null)
            .DistinctBy(column => column.Key)
            .ToDictionary(column => column.Key, column => column.Value.Numbers!);

    /// <summary>The intervals carry the uncertainty of survival's and movement's parameters.</summary>
    public RegionalOutcome Project(Fit fit)
    {
        var (survival, change, _) = Replay(fit, fit.Values);
        var estimates = UncertaintyOf(fit).Of(LinkOf, values => Replay(fit, values).Means);
        return new(
            estimates[0],
            estimates[1],
            estimates[2..],
            Array.ConvertAll(survival, Math.Exp),
            Array.ConvertAll(change, Math.Exp)
        );
    }

    /// <summary>By cohort, survival through the season at these values of the parameters.</summary>
    internal double[] Survival(Fit fit, double[] values) => Array.ConvertAll(Paths(edited, fit, values), Survival);

    internal ParameterUncertainty UncertaintyOf(Fit fit) =>
        new(model, fit, RegionalLayout.Positions(edited.Survival.Start..edited.Dispersal.End));

    private static Link LinkOf(int mean) => mean == 1 ? Link.Log : Link.Logit;

    internal static IEnumerable<(Formulas.Design Design, Formulas.DataFrame Data)> Sources(RegionalDesign design) =>
        new[] { design.Survival.Source, design.Habitat.Source }
            .Where(source => source is not null)
            .Select(source => source!.Value);

    /// <summary>
    /// By cohort the logs of survival and of the change; and the means of survival, change and the shares, on their links' scales.
    /// </summary>
    private (double[] Survival, double[] Change, double[] Means) Replay(Fit fit, double[] values)
    {
        var design = model.Design;
        var last = model.Design.Steps.Count - 1;
        var paths = Paths(edited, fit, values);
        var baseline = Paths(model.Layout, fit, values);
        double[] survival = [.. paths.Select(path => Math.Log(Survival(path)))];
        double[] change =
        [
            .. paths.Zip(baseline, (path, plain) => Math.Log(path.Total(last).Value / plain.Total(last).Value)),
        ];
        var shares = design.Regions.Select(
            (_, region) => RegionalQuantities.Logit(paths.Average(path => path.Share(last, region).Value)).Value
        );
        return (
            survival,
            change,
            [RegionalQuantities.Logit(Math.Exp(survival.Average())).Value, change.Average(), .. shares]
        );
    }

    private double Survival(CohortPath path) =>
        path.Total(model.Design.Steps.Count - 1).Value / path.Total(model.Design.SeasonStart).Value;

    private CohortPath[] Paths(RegionalLayout layout, Fit fit, double[] values)
    {
        var design = model.Design;
        return
        [
            .. layout.CohortInputs.Select(
                (inputs, cohort) =>
                    CohortPath.Typical(
                        design,
                        [.. FirstState(cohort), .. inputs.Skip(design.Regions.Count).Select(input => input.At(values))]
                    )
            ),
        ];

        IEnumerable<Term> FirstState(int cohort) =>
            fit.Quantities[RegionalQuantities.Abundance]
                .Skip(cohort * design.CellsPerCohort)
                .Take(design.Regions.Count)
                .Select(abundance => Term.Log(abundance.Value));
    }
}
