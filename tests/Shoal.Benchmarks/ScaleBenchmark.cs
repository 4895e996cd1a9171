using Shoal.Studies.Tests;
using Shoal.Studies.Tests.Stress;

namespace Shoal.Benchmarks;

/// <summary>
/// Every kind on simulated data of a usual size, and of ten times that: reading, fitting and tables, without the engine. The
/// variable SHOAL_KINDS, such as <c>trend,regression</c>, chooses among them.
/// </summary>
internal sealed class ScaleBenchmark : Benchmark
{
    private const int Rounds = 3;

    public override string Name => "scale";

    public override async Task RunAsync()
    {
        foreach (var kind in Environment.GetEnvironmentVariable("SHOAL_KINDS")?.Split(',') ?? RandomStudies.Kinds)
        {
            var size = kind switch
            {
                "trend" => 50,
                "regional-abundance" => 5,
                "life-cycle" or "life-cycle-formulas" or "stock-recruit" or "several-stocks" or "elicitation" => 1,
                "trend-drivers" or "status" or "age-structured" or "mixed-survey" => 1,
                _ => 10,
            };
            var (usual, large) = (Study(kind, size), Study(kind, 10 * size));
            var (before, after) = (await CostsAsync(usual), await CostsAsync(large));
            Report(
                $"{kind}: {usual.Max(file => file.Value.Count((byte)'\n')):N0} rows, then ten times as many",
                $"the command's peak is {await PeakAsync(usual):F0} MB, then {await PeakAsync(large):F0} MB"
            );
            foreach (var (name, cost) in before.Where(each => each.Key != "other"))
            {
                Report(
                    $"  {name}",
                    $"{1000 * cost.Seconds:F1} ms, then {after[name].Seconds / cost.Seconds:F1} times the time "
                        + $"and {after[name].Bytes / cost.Bytes:F1} times the bytes allocated"
                );
            }
        }
    }

    private static TestStudy Study(string kind, int size) =>
        RandomStudies.Of(kind, new(seed: 1, isHostile: false) { Size = size });

    /// <summary>By analysis, the least of several rounds. The first analysis bears the reading of the study.</summary>
    private static async Task<Dictionary<string, (double Seconds, double Bytes)>> CostsAsync(TestStudy study)
    {
        List<(string Name, double Seconds, double Bytes)> costs = [];
        for (var round = 0; round < Rounds; round++)
        {
            var last = Used();
            await foreach (var (name, result) in study.EachAsync())
            {
                var now = result.Failure is null ? Used() : throw new InvalidOperationException(result.Failure);
                costs.Add((name, now.Seconds - last.Seconds, now.Bytes - last.Bytes));
                last = now;
            }
        }

        return costs
            .GroupBy(cost => cost.Name)
            .ToDictionary(each => each.Key, each => each.Min(cost => (cost.Seconds, cost.Bytes)));

        static (double Seconds, double Bytes) Used() =>
            (Environment.CpuUsage.TotalTime.TotalSeconds, GC.GetTotalAllocatedBytes(true));
    }

    private static async Task<double> PeakAsync(TestStudy study)
    {
        using var folder = new ScratchFolder();
        foreach (var (path, content) in study)
        {
            File.WriteAllBytes(folder[path], content);
        }

        return (await MeasureAsync("run", folder.Root, "--out", folder["out"], "--workers", "1")).Megabytes;
    }
}
