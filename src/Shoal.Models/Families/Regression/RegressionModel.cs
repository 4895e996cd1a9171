using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Laws;
using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Regression;

/// <summary>
/// A generalised linear mixed model. Each row's response follows its family about a linear predictor, and a second
/// predictor may give the logit of the chance of a zero. The parameters are each formula's coefficients, then the
/// family's own, and then each formula's standard deviations and correlations.
/// </summary>
internal sealed class RegressionModel : Model, IRestricted
{
    /// <summary>With no more rows than this, a zero-inflated likelihood often has two peaks, and a second climb costs little.</summary>
    private const int FewRows = 1000;

    private readonly double[] responses;
    private readonly Lazy<RegressionStarts> starts;
    private readonly Lazy<ConditionedRegression?> conditioned;

    public RegressionModel(RegressionDesign design, IEnumerable<double> responses)
    {
        Design = design;
        this.responses = [.. responses];
        starts = new(() => new(design, this.responses));
        conditioned = new(() => design.IsConditioned ? null : ConditionedRegression.Of(this));
    }

    public RegressionDesign Design { get; }

    /// <summary>By part.</summary>
    public IReadOnlyList<LinearPredictor> Predictors => starts.Value.Predictors;

    public override IReadOnlyList<Parameter> Parameters => starts.Value.Parameters;

    public override IReadOnlyList<double> Observed => responses;

    /// <summary>A probability is not to be compared with a density.</summary>
    public override string? ConditionalOn =>
        Design.Family.IsCount() ? "the response being a count, which makes it a probability and not a density"
        : Design.Family != ResponseFamily.Normal && responses.Contains(0) ? "zeros having a probability of their own"
        : null;

    public IEnumerable<string>? FixedEffects => Design.IsRestricted ? Predictors[0].Matrix.Names : null;

    internal override bool IsBlank => !responses.AsSpan().ContainsAnyExcept(0);

    internal override IReadOnlyList<int> IntegratedParameters =>
        field ??= [.. Enumerable.Range(0, Design.IsRestricted ? Predictors[0].CoefficientCount : 0)];

    public override void State(Joint joint, ReadOnlySpan<Term> parameters)
    {
        var values = Split(parameters);
        Term[][] effects =
        [
            .. Predictors.Select((predictor, part) => predictor.DeclareEffects(joint, values.Random[part])),
        ];
        for (var row = 0; row < responses.Length; row++)
        {
            joint.Observe(LawOf(row, values, effects), row);
        }
    }

    /// <summary>A coefficient can be held only in the user's own coding.</summary>
    public override Maximum Maximise(IReadOnlyList<double>? start = null, IReadOnlyList<double?>? held = null) =>
        (held is null ? conditioned.Value?.Maximise(start) : null) ?? base.Maximise(start, held);

    public override Fit Estimate(double level) => conditioned.Value?.Estimate(level) ?? base.Estimate(level);

    public override Model WithObserved(IReadOnlyList<double> observed) => new RegressionModel(Design, observed);

    /// <summary>The model on the same rows with other formulas, by name.</summary>
    public RegressionModel With(IReadOnlyDictionary<string, ModelFormula> formulas) =>
        new(Design with { Parts = [.. Design.Parts.Select(part => part.With(formulas[part.Name]))] }, responses);

    public override IEnumerable<Warning> Diagnose(IReadOnlyList<double> values) =>
        RegressionWarnings.For(this, Split(values)).Concat(LinearPredictor.Diagnose(Parameters, values));

    /// <summary>The distribution of a fitted row's response.</summary>
    /// <param name="effects">By part.</param>
    public Law LawOf(int row, RegressionValues values, Term[][] effects)
    {
        var (mean, zero) = PredictorsOf(row, values, effects);
        return Design.Family == ResponseFamily.Normal
            ? new NormalLaw(mean, values.Own[0])
            : LawAt(mean, zero, values, Design.TrialsOf(row));
    }

    /// <summary>The expected response of a fitted row.</summary>
    public Term MeanOf(int row, RegressionValues values, Term[][] effects)
    {
        var (mean, zero) = PredictorsOf(row, values, effects);
        return MeanAt(mean, zero, values, Design.TrialsOf(row));
    }

    /// <summary>The expected response, zeros included, at given values of the two predictors.</summary>
    public Term MeanAt(Term mean, Term zero, RegressionValues values, double trials) =>
        Design.Family == ResponseFamily.Normal ? mean : LawAt(mean, zero, values, trials).Mean;

    public RegressionValues Split(IReadOnlyList<double> parameters) =>
        Split([.. parameters.Select(value => (Term)value)]);

    public RegressionValues Split(ReadOnlySpan<Term> parameters)
    {
        var all = parameters.ToArray();
        var next = 0;
        return new(
            [.. Predictors.Select(predictor => Take(predictor.CoefficientCount))],
            Take(starts.Value.OwnCount),
            [.. Predictors.Select(predictor => Take(predictor.RandomParameterCount))]
        );

        Term[] Take(int count) => all[next..(next += count)];
    }

    /// <summary>The zeros may be mostly the mean's doing or mostly extra. A hurdle's start takes them all as extra.</summary>
    internal override IEnumerable<IReadOnlyList<double>> Restarts(Maximum best) =>
        Design is { HasZeroPart: true, IsHurdle: false } && responses.Length <= FewRows && !IsBlank
            ?
            [
                [
                    .. new RegressionStarts(Design with { IsHurdle = true }, responses).Parameters.Select(each =>
                        each.Start
                    ),
                ],
            ]
            : [];

    private (Term Mean, Term Zero) PredictorsOf(int row, RegressionValues values, Term[][] effects) =>
        (
            Predictors[0].At(row, values.Coefficients[0], effects[0]),
            Design.HasZeroPart ? Predictors[1].At(row, values.Coefficients[1], effects[1]) : 0
        );

    private ResponseLaw LawAt(Term mean, Term zero, RegressionValues values, double trials)
    {
        var law = Design.Family.Law(mean, values.Own, trials);
        return Design.IsHurdle ? new HurdleLaw(law, zero)
            : Design.HasZeroPart ? new ZeroInflatedLaw(law, zero)
            : law;
    }
}

/// <summary>A regression's parameters by their roles.</summary>
/// <param name="Coefficients">By part.</param>
/// <param name="Own">The family's, such as a log size.</param>
/// <param name="Random">By part, its standard deviations and correlations.</param>
internal sealed record RegressionValues(Term[][] Coefficients, Term[] Own, Term[][] Random);
