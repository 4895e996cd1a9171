using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Inference;

/// <summary>A model's statement on a tape. The formulas' inputs are the parameters and then the latent variables.</summary>
internal sealed class Recording : Joint
{
    private readonly Tape tape = new();
    private readonly double[] observed;
    private readonly List<double> guesses = [];
    private readonly List<Term> units = [];
    private readonly List<(string Quantity, Term Value, Link Link)> reports = [];
    private readonly List<Term> latentLaws = [];
    private readonly double[]? centring;
    private Term latentDensity;

    /// <param name="held">
    /// By parameter, a value to record as a constant, or null. A held parameter stays an input that nothing reads.
    /// </param>
    public Recording(Model model, IReadOnlyList<double?>? held = null, bool hearsReports = false)
        : this(model, centring: null, (input, i) => held?[i] is { } value ? value : input, hearsReports)
    {
    }

    /// <param name="centring">By latent variable, the c for which its input is Normal(c mean, sd^c); null for one throughout.</param>
    /// <param name="parameter">Makes a parameter from its input and position.</param>
    public Recording(Model model, double[]? centring, Func<Term, int, Term> parameter, bool hearsReports = false)
    {
        (observed, this.centring, HearsReports) = ([.. model.Observed], centring, hearsReports);
        Term[] inputs = [.. model.Parameters.Select(_ => tape.Input())];
        model.State(this, [.. inputs.Select(parameter)]);
    }

    public override bool HearsReports { get; }

    public double[] Guesses => [.. guesses];

    public IEnumerable<(string Quantity, Link Link)> Reports => reports.Select(report => (report.Quantity, report.Link));

    public override Term Latent(Term mean, Term standardDeviation, double guess)
    {
        if (standardDeviation.Is(0))
        {
            return mean;
        }

        var (input, centred) = (tape.Input(), centring?[guesses.Count] ?? 1);
        var spread = centred == 1 ? standardDeviation : Term.Exp(centred * Term.Log(standardDeviation));
        var latent = centred == 1 ? input : mean + ((input - (centred * mean)) * (standardDeviation / spread));
        guesses.Add(guess);
        latentLaws.AddRange(latent, mean, standardDeviation);
        latentDensity += NormalLaw.LogDensity(input, centred * mean, spread);
        return latent;
    }

    public override void Observe(Law law, int first, int count = 1) => units.Add(law.LogDensity(observed.AsSpan(first, count)));

    public override void Report(string quantity, Term value, Link link = Link.Identity)
    {
        if (HearsReports)
        {
            reports.Add((quantity, value, link));
        }
    }

    /// <summary>The joint log density of the data and the latent variables.</summary>
    public Formula JointDensity(Term logPrior = default) =>
        tape.Compile(units.Aggregate(latentDensity + logPrior, (sum, unit) => sum + unit));

    /// <summary>Each latent variable's value, mean and standard deviation in turn.</summary>
    public Formula LatentLaws() => tape.Compile([.. latentLaws]);

    /// <summary>The reported values, on the scales of their links.</summary>
    public Formula ReportedValues() => tape.Compile([.. reports.Select(report => report.Value)]);

    /// <summary>The log-likelihood of the parameters, with the latent variables integrated out.</summary>
    public SmoothFunction Likelihood() => guesses.Count == 0 ? new RecordedFunction(JointDensity()) : new Laplace(JointDensity(), Guesses);
}
