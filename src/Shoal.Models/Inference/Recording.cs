using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Sampling;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Inference;

/// <summary>A model's statement on a tape. The formulas' inputs are the parameters and then the latent variables.</summary>
internal sealed class Recording : Joint
{
    /// <summary>With nothing to integrate out, a tape shorter than this is replayed sooner than it is compiled.</summary>
    private const int MinCompiledLength = 20_000;

    private readonly Tape tape = new();
    private readonly double[] observed;
    private readonly List<double> guesses = [];
    private readonly List<Term> units = [];
    private readonly List<(string Quantity, Term Value, Link Link)> reports = [];
    private readonly List<Term> latentLaws = [];
    private readonly double[]? centring;
    private readonly List<Term> latentDensities = [];
    private readonly bool hearsData;

    /// <param name="held">
    /// By parameter, a value to record as a constant, or null. A held parameter stays an input that nothing reads.
    /// </param>
    /// <param name="reportsOnly">Whether to record the reported quantities in place of the densities.</param>
    public Recording(Model model, IReadOnlyList<double?>? held = null, bool reportsOnly = false)
        : this(model, centring: null, (input, i) => held?[i] is { } value ? value : input, reportsOnly) { }

    /// <param name="centring">By latent variable, the c for which its input is Normal(c mean, sd^c); null for one throughout.</param>
    /// <param name="parameter">Makes a parameter from its input and position.</param>
    public Recording(Model model, double[]? centring, Func<Term, int, Term> parameter, bool reportsOnly = false)
    {
        observed = [.. model.Observed];
        this.centring = centring;
        HearsReports = reportsOnly;
        hearsData = !reportsOnly;
        Term[] inputs = [.. model.Parameters.Select(_ => tape.Input())];
        Parameters = [.. inputs.Select(parameter)];
        foreach (var integrated in model.IntegratedParameters)
        {
            Parameters[integrated] = tape.Input();
            guesses.Add(model.Parameters[integrated].Start);
        }

        model.State(this, Parameters);
    }

    public override bool HearsReports { get; }

    /// <summary>As the statement saw them. Those that are integrated out are the first latent variables.</summary>
    public Term[] Parameters { get; }

    public double[] Guesses => [.. guesses];

    /// <summary>The reported values, on the scales of their links.</summary>
    public IReadOnlyList<(string Quantity, Term Value, Link Link)> Reports => reports;

    public override Term Latent(Term mean, Term standardDeviation, double guess)
    {
        if (standardDeviation.Is(0))
        {
            return mean;
        }

        var input = tape.Input();
        var centred = centring?[guesses.Count] ?? 1;
        var spread = centred == 1 ? standardDeviation : Term.Exp(centred * Term.Log(standardDeviation));
        var latent = centred == 1 ? input : mean + ((input - (centred * mean)) * (standardDeviation / spread));
        guesses.Add(guess);
        latentLaws.AddRange(latent, mean, standardDeviation);
        latentDensities.Add(hearsData ? NormalLaw.LogDensity(input, centred * mean, spread) : 0);
        return latent;
    }

    public override void Observe(Law law, int first, int count = 1) =>
        units.Add(hearsData ? law.LogDensity(observed.AsSpan(first, count)) : 0);

    public override void Report(string quantity, Term value, Link link = Link.Identity)
    {
        if (HearsReports)
        {
            reports.Add((quantity, value, link));
        }
    }

    /// <summary>The joint log density of the data and the latent variables.</summary>
    public Formula JointDensity(params IEnumerable<Term> logPriors) =>
        tape.Compile(latentDensities.Concat(logPriors).Concat(units).Aggregate((Term)0, (sum, each) => sum + each));

    /// <summary>
    /// The joint density for a sampler. A short tape is replayed with one chain in each SIMD lane. A long one is compiled by
    /// the shapes of its factors, which then fill the lanes.
    /// </summary>
    public IDensity Posterior(IReadOnlyList<Term> logPriors) =>
        tape.NodeCount >= MinCompiledLength
            ? new FunctionDensity(Laplace.OfFactors(Compile([.. latentDensities, .. logPriors, .. units]), guess: []))
        : Lanes.Widest > 1 ? new RecordedDensity<Lanes4>(JointDensity(logPriors))
        : new RecordedDensity<Lanes1>(JointDensity(logPriors));

    /// <summary>Each latent variable's value, mean and standard deviation in turn.</summary>
    public Formula LatentLaws() => tape.Compile([.. latentLaws]);

    /// <summary>Any functions of what was recorded.</summary>
    public Formula Compile(IEnumerable<Term> outputs) => tape.Compile([.. outputs]);

    /// <summary>The log-likelihood of the parameters, with the latent variables integrated out.</summary>
    public SmoothFunction Likelihood() =>
        guesses.Count == 0
        && tape.NodeCount < MinCompiledLength
        && JointDensity() is { HasSecondDerivatives: true } density
            ? new RecordedFunction(density)
            : Laplace.OfFactors(Compile([.. latentDensities, .. units]), Guesses);
}
