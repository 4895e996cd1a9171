using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Fitting;

namespace Shoal.Studies.Selection.Terms;

/// <summary>The models that some formulas give when any of their candidate terms are left out. Each formula is a group.</summary>
/// <param name="full">The model with every candidate, whose rows all share.</param>
internal sealed class TermSet(FormulaVariants variants, TermSpace space, Model full, double level) : ModelSet
{
    /// <summary>Every combination of 16 candidates.</summary>
    public const int MaxKept = 65_536;

    /// <summary>A rough cost of a fit for each observed value, by which to size work items and nothing else.</summary>
    private const double SecondsPerValue = 1e-4;

    /// <summary>A small model with latent variables costs more than its few values suggest.</summary>
    private const double MinSeconds = 0.06;

    public FormulaVariants Variants => variants;

    public override IReadOnlyList<string> Candidates { get; } =
    [.. space.Candidates.Select(candidate => candidate.Label)];

    public override int Kept => MaxKept;

    /// <summary>By candidate, the parameters that it adds to the least model that can hold it.</summary>
    private HashSet<string>[] OwnNames =>
        field ??= [
            .. Enumerable
                .Range(0, Candidates.Count)
                .Select(Alone)
                .Select((model, candidate) => NamesIn(model).Except(NamesIn(model.Without(candidate))).ToHashSet()),
        ];

    /// <summary>The same terms, of a model whose data have since become known.</summary>
    public TermSet On(Model built) => new(variants, space, built, level) { Overdispersion = Overdispersion };

    /// <summary>Any number of a formula's candidates.</summary>
    public override int[][][] Subsets() =>
        [
            .. from candidate in space.Candidates.Index()
            group candidate.Index by candidate.Item.Formula into formula
            let own = formula.ToArray()
            select Enumerable
                .Range(0, 1 << own.Length)
                .Select(bits => own.Where((_, i) => TermSpace.Has(bits, i)).ToArray())
                .Where(Allows)
                .ToArray(),
        ];

    public override bool Allows(int[] candidates) => space.IsValid(Bits(candidates));

    /// <summary>It comes with the terms within it.</summary>
    public override Submodel Alone(int candidate) =>
        Base.Adding([.. Enumerable.Range(0, Candidates.Count).Where(other => space.Needs(candidate, other))]);

    public override string? ParameterOf(int candidate) =>
        OwnNames[candidate].Count == 1 ? OwnNames[candidate].Single() : null;

    public Dictionary<string, ModelFormula> Formulas(Submodel model) => space.Formulas(Bits(model.Candidates));

    public override Model Build(Submodel model) => variants.Narrow(full, Formulas(model));

    public override double Seconds(Submodel model) => Math.Max(MinSeconds, SecondsPerValue * full.Observed.Count);

    /// <summary>The positions of a candidate's coefficients among a model's parameters.</summary>
    public int[] CoefficientsOf(int candidate, IReadOnlyList<Parameter> parameters)
    {
        var names = OwnNames[candidate];
        return [.. Enumerable.Range(0, parameters.Count).Where(i => names.Contains(parameters[i].Name))];
    }

    protected override SubmodelFit[] Maximise(IReadOnlyList<Submodel> models, CancellationToken cancellation) =>
        [
            .. models.Select(model =>
            {
                cancellation.ThrowIfCancellationRequested();
                return FitOne(model);
            }),
        ];

    private static long Bits(int[] candidates) =>
        candidates.Aggregate(0L, (bits, candidate) => bits | (1L << candidate));

    private IEnumerable<string> NamesIn(Submodel model) => Build(model).Parameters.Select(parameter => parameter.Name);

    private SubmodelFit FitOne(Submodel model)
    {
        var stated = variants.Uncalibrated(Build(model));
        var whole = MixedModel.Of(stated);
        var fit = whole.Estimate(level);
        var converged =
            double.IsFinite(fit.LogLikelihood) && fit.Warnings.All(warning => warning.Code != Warning.NotConverged);
        var positions = Array.ConvertAll(model.Candidates, candidate => CoefficientsOf(candidate, whole.Parameters));
        var effects = Array.ConvertAll(positions, own =>
            own is [var only] ? fit.Estimates[only] : Estimate.Bare(double.NaN)
        );
        var nested = positions
            .Where(
                (_, i) =>
                    model.Candidates.Any(other =>
                        other != model.Candidates[i] && space.Needs(other, model.Candidates[i])
                    )
            )
            .SelectMany(own => own)
            .ToHashSet();
        return new(
            model,
            fit.LogLikelihood,
            whole.Parameters.Count,
            whole.ObservationCount,
            Array.ConvertAll(effects, effect => effect.Value),
            Array.ConvertAll(effects, effect => effect.StandardError),
            converged
        )
        {
            Estimates =
            [
                .. whole.Parameters.Select(
                    (parameter, i) =>
                        NamedValue.Of(parameter, fit.Values[i], fit.Estimates[i].StandardError) with
                        {
                            IsNested = nested.Contains(i),
                        }
                ),
            ],
            Predictions = converged ? variants.Predict(FittedModel.Of(stated, fit))?.Values() ?? [] : [],
        };
    }
}
