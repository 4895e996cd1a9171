using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Surveys.Kernels;
using Shoal.Models.Surveys.Laws;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys;

/// <summary>A number that a fit predicts for a row of covariates, such as a probability of detection.</summary>
/// <param name="OnLink">From the linear predictor and the parameters, the number on the scale of its link.</param>
public sealed record Outcome(string Name, Link Link, Func<double, double[], double> OnLink);

/// <summary>
/// A model of repeated visits to independent sites, each with a state that the visits see imperfectly. The states are discrete, and
/// are summed out within each site's <see cref="Law"/>.
/// </summary>
public abstract class SurveyModel : Model, IFormulaModel
{
    private readonly Lazy<Parameter[]> parameters;

    /// <param name="following">Parameters that are not coefficients, by the process whose coefficients they follow.</param>
    private protected SurveyModel(Survey survey, params (string Process, Parameter Parameter)[] following)
    {
        var extras = following.ToLookup(each => each.Process, each => each.Parameter);
        List<Part> parts = [];
        foreach (var process in survey.Processes)
        {
            parts.Add(new(process, ParameterCount));
            ParameterCount += process.Matrix.ColumnCount + extras[process.Name].Count();
        }

        Survey = survey;
        Parts = parts;
        parameters = new(() =>
            [
                .. parts.SelectMany(part =>
                    part.Process.Scale.Parameters(StartOf(part)).Concat(extras[part.Process.Name])
                ),
            ]
        );
    }

    public Survey Survey { get; }

    public IReadOnlyList<Part> Parts { get; }

    /// <summary>What is said of each season's state, such as <c>occupancy</c>. The first is the main one.</summary>
    public abstract IReadOnlyList<string> Measures { get; }

    /// <summary>The link of the measures: log for a count, logit for a probability.</summary>
    public virtual Link MeasureLink => Link.Logit;

    public override IReadOnlyList<Parameter> Parameters => parameters.Value;

    public override IReadOnlyList<double> Observed => Survey.Responses;

    public override int ObservationCount => Survey.Sites.Count;

    public bool HasDetections => Survey.Sites.Any(site => Survey.Largest(Survey.Layout.VisitsTo(site)) > 0);

    IEnumerable<LinearPredictor> IFormulaModel.Predictors =>
        Survey.Processes.Select(process => new LinearPredictor(process.Name, process.Matrix));

    internal override bool IsBlank => !HasDetections;

    internal int ParameterCount { get; }

    internal Part this[string process] => Parts.First(part => part.Process.Name == process);

    /// <summary>The same kind of model on other data.</summary>
    public abstract SurveyModel With(Survey survey);

    /// <summary>The same rows with other formulas, by name.</summary>
    public SurveyModel With(IReadOnlyDictionary<string, ModelFormula> formulas) =>
        With(
            Survey with
            {
                Processes =
                [
                    .. Survey.Processes.Select(process =>
                        formulas.TryGetValue(process.Name, out var other) ? process.With(other) : process
                    ),
                ],
            }
        );

    Model IFormulaModel.WithMatrices(Func<string, DesignMatrix, DesignMatrix> replace) =>
        With(
            Survey with
            {
                Processes =
                [
                    .. Survey.Processes.Select(process => process.With(replace(process.Name, process.Matrix))),
                ],
            }
        );

    public override Model WithObserved(IReadOnlyList<double> observed) =>
        With(Survey with { Responses = [.. observed] });

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var lawOf = Laws(parameters.ToArray());
        foreach (var site in Survey.Sites)
        {
            var visits = Survey.Layout.VisitsTo(site);
            joint.Observe(lawOf(site), visits.First, visits.Count);
        }
    }

    public override SmoothFunction CreateKernel() => Kernel();

    public override Func<double[], double[]> CreateUnitKernel()
    {
        var kernel = Kernel();
        return values => [.. Survey.Sites.Select(kernel.Condition(values).LogLikelihoods.ElementAt)];
    }

    public override Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null)
    {
        var best = base.Maximise(start, held);
        return held is null && this is AbundanceModel { IsHeldAtCap: true } counts && counts.IsAtCap(best.Values)
            ? AbundanceCap.Hold(counts, best)
            : best;
    }

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) =>
        SurveyWarnings.ForPosterior(this, [.. values]);

    /// <summary>What a process predicts.</summary>
    public virtual IEnumerable<Outcome> Outcomes(Part part) =>
        [new(part.Process.Name, part.Process.Link, (predictor, _) => predictor)];

    /// <summary>By season and then measure, the expected state before any visit.</summary>
    internal double[] ExpectedStates(double[] values)
    {
        var lawOf = Laws(values);
        var states = new double[Survey.Layout.SeasonCount * Measures.Count];
        foreach (var site in Survey.Sites)
        {
            lawOf(site).ExpectStates(states.AsSpan(Survey.Layout.Seasons(site).First * Measures.Count));
        }

        return states;
    }

    /// <summary>The least that a measure can be in a season, given its visits.</summary>
    public virtual double Seen(int season, int measure) => Math.Min(1, Survey.Largest(Survey.Layout.VisitsIn(season)));

    internal override IEnumerable<IReadOnlyList<double>> Starts(IReadOnlyList<double?>? held) =>
        SurveyStarts.Usual(this);

    internal override IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) => SurveyStarts.After(this, best);

    /// <summary>A logit that has run off has no gradient, and whether a start lands there is chance.</summary>
    internal override bool IsPlateau(Fit end) =>
        end.Warnings.Any(warning => warning.Code == Warning.ProbabilityAtBound);

    internal override Fit Describe(Maximum peak, double level)
    {
        var information = InformationAt(peak.Values, peak.Likelihood?.Natural);
        var fit = MaximumLikelihood.WaldFit(this, peak, level, information.Covariance, information.Confounded.Contains);
        return fit with
        {
            Estimates = IsBlank ? [.. Parameters.Select(_ => Inference.Estimate.Bare(double.NaN))] : fit.Estimates,
            Warnings =
            [
                .. SurveyWarnings.ForMaximum(this, peak, information),
                .. AbundanceCap.Diagnose(this, peak, level),
            ],
        };
    }

    internal override IEnumerable<(double[] Direction, double Error)> Directions(Fit fit) =>
        InformationAt(fit.Values).Moves.Select(each => (each.Move.ToArray(), each.Error));

    /// <summary>The observed information, by moves that shift a linear predictor by one.</summary>
    internal Information InformationAt(double[] values, SmoothFunction? kernel = null)
    {
        var basis = Matrix<double>.Build.DenseDiagonal(values.Length, values.Length, i =>
            Parameters[i].Support == Support.Positive ? values[i] : 1
        );
        foreach (var (process, first) in Parts)
        {
            basis.SetSubMatrix(first, first, process.Scale.Basis);
        }

        // Single visits leave a curvature that comes from the shape of the links alone.
        var hessian = new double[values.Length * values.Length];
        if (HasDetections && !SurveyWarnings.HasSingleVisits(this))
        {
            (kernel ?? Kernel()).Hessian(values, hessian);
        }

        return Information.OnBasis(
            hessian,
            basis,
            this is AbundanceModel counts && counts.IsAtCap(values) ? counts.MoreAndHarderToCatch() : null
        );
    }

    internal Func<int, SiteLaw> Laws(double[] values) => Laws([.. values.Select(value => (Term)value)]);

    internal SiteKernel Kernel() =>
        Lanes.Widest switch
        {
            8 => Kernel<Lanes8>(),
            4 => Kernel<Lanes4>(),
            2 => Kernel<Lanes2>(),
            _ => Kernel<Lanes1>(),
        };

    internal abstract SiteKernel Kernel<T>()
        where T : unmanaged, ILanes<T>;

    /// <summary>The distribution of each site's responses.</summary>
    private protected abstract Func<int, SiteLaw> Laws(Term[] parameters);

    /// <summary>The linear predictor at which a search begins.</summary>
    private protected virtual double StartOf(Part part) => 0;
}
