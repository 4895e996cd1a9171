using System.Diagnostics;
using Shoal.Models.Inference;
using Shoal.Studies.Fitting;

namespace Shoal.Benchmarks;

/// <summary>The regional fit to the smelt tows of 1967-2014, against its budget and against the general Laplace approximation.</summary>
internal sealed class RegionalBenchmark : Benchmark
{
    private const double BudgetSeconds = 60;
    private const double BudgetMegabytes = 1024;

    public override string Name => "regional";

    public override Task RunAsync()
    {
        using var scratch = new ScratchFolder();
        var folder = scratch.CopyIn(Path.Combine(Workspace.Shared, "data", "smelt-tows"), "study");
        scratch.CopyIn(Path.Combine(Workspace.Root, "tests", "Shoal.Studies.Tests", "Regional", "smelt-tows"), "study");

        var start = Environment.CpuUsage.TotalTime;
        var model = Prepare<ModelAnalysis>(folder, "autumn").Model;
        var fit = model.Estimate(0.95);
        var (seconds, megabytes) = ((Environment.CpuUsage.TotalTime - start).TotalSeconds,
            Process.GetCurrentProcess().PeakWorkingSet64 >> 20);
        Report($"Reading and fitting {model.Observed.Count:N0} tows, with all intervals",
            $"{seconds:F1} s, {seconds / BudgetSeconds:P0} of a minute");
        Report("Peak memory of the process so far", $"{megabytes} MB, {megabytes / BudgetMegabytes:P0} of 1 GB");

        var (kernel, general, gradient) = (model.CreateKernel(), new Recording(model).Likelihood(), new double[fit.Values.Length]);
        var (tuned, taped) = (Evaluation(kernel), Evaluation(general));
        Report("Likelihood and gradient, a small step from the optimum",
            $"{tuned * 1000:F1} ms, {taped / tuned:F0} times faster than one tape");
        return Task.CompletedTask;

        double Evaluation(Numerics.Derivatives.SmoothFunction function)
        {
            function.Evaluate(fit.Values, gradient);
            return CpuSeconds(() => function.Evaluate([.. fit.Values.Select(value => value * 1.01)], gradient), secondsPerRound: 0.2);
        }
    }
}
