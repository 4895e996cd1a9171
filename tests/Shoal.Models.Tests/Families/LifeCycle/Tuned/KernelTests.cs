using MathNet.Numerics.LinearAlgebra;
using Shoal.Models.Covariates;
using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Models.LifeCycle.Selection;
using Shoal.Models.LifeCycle.Tuned;
using Shoal.Numerics.Optimisation;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Tests.LifeCycle.Tuned;

/// <summary>Holds the tuned kernel to the model's one statement, on chains with gaps, repeated surveys and a late start.</summary>
public class KernelTests
{
    private static readonly DensityForm[][] Assignments = ModelSpace.Assignments(
        3,
        [DensityForm.BevertonHolt, DensityForm.Ricker]
    );

    public static TheoryData<int> Seeds => [.. Enumerable.Range(0, 9)];

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_kernel_finds_the_statements_maximum_and_standard_errors(int seed)
    {
        var (basis, candidates) = Simulate(seed);
        var variant = new Variant([0, 2, 3], Assignments[seed * 4 % Assignments.Length]);
        var model = new VariantFitter(basis, candidates).Model(variant);
        var (tuned, maximum) = (new TunedFitter(basis, candidates).Fit([variant])[0], TunedFitter.Maximise(model));
        var statement = new Statement(model);
        var general = MaximumLikelihood.Describe(statement, maximum, 0.95);

        Assert.True(tuned.Converged);
        Numerically.AssertClose(MaximumLikelihood.LogLikelihood(statement, maximum.Values), tuned.LogLikelihood, 1e-9);
        Assert.InRange(MaximumLikelihood.Search(statement).LogLikelihood, double.MinValue, tuned.LogLikelihood + 1e-5);
        Assert.All(model.Positions.Effect.Index(), each =>
            Numerically.AssertClose(general.Estimates[each.Item].StandardError, tuned.StandardErrors[each.Index], 1e-4)
        );
    }

    [Theory]
    [MemberData(nameof(Seeds))]
    public void The_gradient_and_Hessian_match_finite_differences(int seed)
    {
        var (basis, candidates) = Simulate(seed);
        var data = new ChainData(basis, candidates);
        var variant = new LaneVariant(data, [0, 1, 4], Assignments[seed * 4 % Assignments.Length]);
        var layout = ChainLayout.Holding(data, [variant]);
        var (objective, point, size) = (new ChainObjective<Lanes1>(layout), new double[layout.Size], layout.Size);
        objective.Load(0, variant, data.Path.States);
        new Starts(layout).TryWrite(variant, Starts.Rough, point);
        point = [.. point.Select(x => x + 0.03)];
        double[] Evaluate(double[] x)
        {
            var gradient = new Lanes1[size];
            var value = objective.Evaluate([.. x.Select(each => new Lanes1(each))], gradient).Value;
            return [.. gradient.Select(each => each.Value), value];
        }

        var (exact, hessian) = (Evaluate(point), new Lanes1[size * size]);
        objective.Hessian.Exact(hessian);
        for (var i = 0; i < size; i++)
        {
            Numerically.AssertClose(Numerically.Derivative(x => Evaluate(x)[size], point, i, 1e-4), exact[i], 1e-5);
            for (var j = 0; j <= i; j++)
            {
                Numerically.AssertClose(
                    Numerically.Derivative(x => Evaluate(x)[j], point, i, 1e-4),
                    hessian[(i * size) + j].Value,
                    1e-5
                );
            }
        }
    }

    [Fact]
    public void The_linear_likelihood_is_that_of_a_dense_multivariate_normal()
    {
        var (basis, candidates) = Simulate(1);
        var model = new LifeCycleModel(basis with { Effects = candidates[..2] });
        double[] values = [.. model.Parameters.Select(parameter => parameter.Start + 0.1)];
        double Value(string name) => values[model.Parameters.ToList().FindIndex(parameter => parameter.Name == name)];
        var (history, indices) = (basis.History, basis.Indices);
        double Before(int state, Func<string, int, double> term) =>
            Enumerable.Range(0, state).Sum(t => term(history.Stages[history.StageOf(t)], t));

        var residuals = Vector<double>.Build.Dense([
            .. indices.Select(index =>
                index.LogIndex
                + (index.LogVariance / 2)
                - Value("log_initial")
                - (index.Survey == "trap" ? Math.Log(Value("catchability[trap]")) : 0)
                - Before(index.State, (stage, t) =>
                    Value($"intercept[{stage}]")
                    + candidates[..2]
                        .Where(effect => effect.Stage == history.StageOf(t))
                        .Sum(effect => Value($"effect[{effect.Label}]") * effect[history.CohortOf(t)])
                )
            ),
        ]);
        var covariance = Matrix<double>
            .Build.Dense(indices.Count, indices.Count, (i, j) =>
                (i == j ? indices[i].LogVariance : 0)
                + Before(Math.Min(indices[i].State, indices[j].State), (stage, _) =>
                    Math.Pow(Value($"process_sd[{stage}]"), 2)
                )
            )
            .Cholesky();
        var expected =
            -0.5
            * (
                (indices.Count * Math.Log(2 * Math.PI))
                + covariance.DeterminantLn
                + (residuals * covariance.Solve(residuals))
            );

        Numerically.AssertClose(expected, new LinearKernel(model).Evaluate(values, new double[values.Length]), 1e-10);
        Numerically.AssertClose(expected, MaximumLikelihood.LogLikelihood(new Statement(model), values), 1e-10);
    }

    [Fact]
    public void Every_width_and_every_batch_gives_the_scalar_fit_to_the_bit()
    {
        var (basis, candidates) = Simulate(3);
        Variant[] variants =
        [
            .. Assignments.Select(
                (density, i) =>
                    new Variant([.. Enumerable.Range(0, 6).Where(bit => ((i * 7) >> bit) % 2 == 1)], density)
            ),
        ];
        static double[] Numbers(IEnumerable<VariantFit> fits) =>
            [.. fits.SelectMany(fit => fit.Coefficients.Concat(fit.StandardErrors).Append(fit.LogLikelihood))];

        var alone = Numbers(variants.Select(variant => new TunedFitter(basis, candidates).Fit([variant], width: 1)[0]));
        Assert.Equal(alone, Numbers(new TunedFitter(basis, candidates).Fit(variants, width: 2)));
        Assert.Equal(alone, Numbers(new TunedFitter(basis, candidates).Fit(variants, width: 4)));
        Assert.Equal(alone, Numbers(new TunedFitter(basis, candidates).Fit(variants, width: 8)));

        // Nor do the other candidates matter, though the shared start is formed for them all.
        Assert.Equal(alone, Numbers(new TunedFitter(basis, [.. candidates, candidates[1]]).Fit(variants, width: 8)));
    }

    [Theory]
    [InlineData(DensityForm.None)]
    [InlineData(DensityForm.BevertonHolt)]
    public void The_shared_start_is_within_a_unit_or_two_of_the_peak(DensityForm form)
    {
        var (basis, candidates) = Simulate(4);
        var data = new ChainData(basis, candidates);
        var variant = new LaneVariant(data, [0, 2, 3, 4], [DensityForm.None, form, DensityForm.None]);
        var layout = ChainLayout.Holding(data, [variant]);
        var peak = new LaneFitter<Lanes1>(layout).Fit([variant], CancellationToken.None).Single().LogLikelihood;
        double Shortfall(int attempt)
        {
            var starts = new Starts(layout);
            var objective = new ChainObjective<Lanes1>(layout);
            var start = new double[layout.Size];
            starts.TryWrite(new(data, variant.Effects, variant.Density), attempt, start);
            objective.Load(0, variant, starts.Mode(attempt));
            return peak + objective.Evaluate([.. start.Select(x => new Lanes1(x))], new Lanes1[layout.Size]).Value;
        }

        Assert.InRange(Shortfall(Starts.Shared), 0, 2);
        Assert.InRange(Shortfall(Starts.Rough), 20, double.MaxValue);
    }

    [Fact]
    public void A_step_of_the_search_allocates_nothing()
    {
        var (basis, candidates) = Simulate(2);
        var data = new ChainData(basis, candidates);
        var variant = new LaneVariant(data, [0, 2], Assignments[4]);
        var layout = ChainLayout.Holding(data, [variant]);
        var objective = new ChainObjective<Lanes8>(layout);
        var (optimiser, start, lower, upper) = (
            new Optimiser<Lanes8>(objective),
            new double[layout.Size],
            new double[layout.Size],
            new double[layout.Size]
        );
        new Starts(layout).TryWrite(variant, Starts.Rough, start);
        variant.WriteBounds(layout, lower, upper);
        objective.Load(0, variant, data.Path.States);
        optimiser.Start(0, start, lower, upper);
        optimiser.Step();

        var before = GC.GetAllocatedBytesForCurrentThread();
        var stopped = optimiser.Step() | optimiser.Step() | optimiser.Step();
        Assert.Equal((0, before), (stopped, GC.GetAllocatedBytesForCurrentThread()));
    }

    private static (LifeCycleSpecification Basis, Effect[] Candidates) Simulate(int seed)
    {
        var random = Numerics.Randomness.RandomKey.FromSeed(seed).Open();
        var history = new LifeHistory(["eggs", "young", "adults"], 1, 30, FirstStage: seed % 3);
        Effect[] candidates =
        [
            .. Enumerable
                .Range(0, 6)
                .Select(i => new Effect(
                    history,
                    i / 2,
                    new Covariate(
                        $"z{i}",
                        Enumerable.Range(0, 32).ToDictionary(cohort => cohort, _ => random.NextNormal())
                    )
                )),
        ];
        var (x, indices) = (8.0, new List<SurveyIndex>());
        for (var t = 0; t < history.StateCount; t++)
        {
            foreach (
                var (survey, share) in new[] { ("net", 0.9), ("trap", 0.3) }.Where(each =>
                    random.NextDouble() < each.Item2
                )
            )
            {
                indices.Add(SurveyIndex.Of(t, survey, share * Math.Exp(x + (0.2 * random.NextNormal())), 0.2));
            }

            x +=
                0.4
                + (0.3 * candidates[2 * history.StageOf(t)][history.CohortOf(t)])
                - Math.Log(1 + (Math.Exp(x) / 6000))
                + (0.35 * random.NextNormal());
        }

        return (
            new(history, indices)
            {
                BiasCorrection = true,
                Catchability = new Dictionary<string, double?> { ["trap"] = null },
            },
            candidates
        );
    }

    /// <summary>The model without any of its tuned stand-ins.</summary>
    private sealed class Statement(Model tuned) : Model
    {
        public override IReadOnlyList<Parameter> Parameters => tuned.Parameters;

        public override IReadOnlyList<double> Observed => tuned.Observed;

        public override void State(Joint joint, ReadOnlySpan<Numerics.Derivatives.Term> parameters) =>
            tuned.State(joint, parameters);

        public override Model WithObserved(IReadOnlyList<double> observed) =>
            new Statement(tuned.WithObserved(observed));
    }
}
