using System.Globalization;
using System.Text.Json.Nodes;

namespace Shoal.Benchmarks;

/// <summary>
/// Effective draws of the worst parameter for each second of CPU, through the whole command, beside Stan's sampling alone.
/// </summary>
internal sealed class BayesBenchmark : Benchmark
{
    public override string Name => "bayes";

    public override async Task RunAsync()
    {
        var peer = double.Parse((await RunPeerAsync("time-stan.R")).Trim().Split(' ')[^1], CultureInfo.InvariantCulture);
        using var folder = new ScratchFolder();
        var file = Path.Combine(folder.CopyIn(Case("smelt-bayes"), "study"), "study.json");
        var study = JsonNode.Parse(File.ReadAllText(file));
        study["analyses"] = new JsonObject { ["stages"] = study["analyses"]["stages"].DeepClone() };
        File.WriteAllText(file, study.ToJsonString());

        var run = await MeasureAsync("run", folder["study"], "--out", folder["out"]);
        var least = JsonNode.Parse(File.ReadAllText(folder["out/summary.json"]))["analyses"]["stages"]["estimates"].AsObject()
            .Min(each => (double)each.Value["ess"]);
        Report("smelt-bayes stages",
            $"least ESS {least:N0} in {run.Cpu:F1} s: {least / run.Cpu:F0} a second, Stan {peer:F1}, ratio {least / run.Cpu / peer:F1}");
    }
}
