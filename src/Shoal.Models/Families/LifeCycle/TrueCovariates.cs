using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.LifeCycle;

/// <summary>
/// The covariates within one statement of a life cycle. A random covariate's true value is declared when it is first needed, which
/// keeps it next to the states that it acts on.
/// </summary>
internal sealed class TrueCovariates(LifeCycleModel model, Joint joint, Term[] parameters)
{
    private readonly IReadOnlyList<RandomCovariate> random = model.Specification.RandomCovariates;
    private readonly Dictionary<string, int> positions = model
        .Specification.RandomCovariates.Index()
        .ToDictionary(each => each.Item.Name, each => each.Index);

    private readonly Dictionary<(int Covariate, int Row), Term> stated = [];

    /// <summary>The name under which a random covariate's true values are reported.</summary>
    public static string Quantity(RandomCovariate covariate) => $"covariate:{covariate.Name}";

    public Term Z(Effect effect, int cohort) =>
        effect.Z(input =>
            positions.TryGetValue(input.Name, out var i)
                ? Transformed(i, cohort + effect.Lead)
                : input.Transformed(cohort + effect.Lead)
        );

    /// <summary>States the rows that no effect has used, and reports them all.</summary>
    public void Complete()
    {
        foreach (var (i, covariate) in random.Index())
        {
            foreach (var measurement in covariate.Measurements)
            {
                joint.Report(Quantity(covariate), Transformed(i, measurement.Row), covariate.Scaled.Transform.Link());
            }
        }
    }

    private Term Transformed(int covariate, int row) =>
        stated.TryGetValue((covariate, row), out var value)
            ? value
            : stated[(covariate, row)] = random[covariate].Scaled.Unstandardise(State(covariate, row));

    private Term State(int covariate, int row)
    {
        var measurements = random[covariate].Measurements;
        var position = model.Positions.Covariate[covariate];
        var given = measurements[row - measurements[0].Row];
        var mean = parameters[position.Mean];
        var deviation = parameters[position.Deviation];
        if (!given.IsPresent)
        {
            return joint.Latent(mean, deviation, guess: 0);
        }

        var truth = given.Error == 0 ? given.Value : joint.Latent(mean, deviation, given.Value);
        joint.Observe(
            given.Error == 0 ? new NormalLaw(mean, deviation) : new(truth, given.Error),
            model.PositionOf(covariate, row)
        );
        return truth;
    }
}
