using System.Text.Json;
using System.Text.Json.Nodes;
using Shoal.Studies.Results;

namespace Shoal.Studies.Changes;

/// <summary>Finds the differences between two runs of a study.</summary>
internal sealed class RunComparison(RunRecord earlier, RunRecord later)
{
    /// <summary>The field in which a fit with calibrated intervals lists the statuses that Wald's would give otherwise.</summary>
    public const string WaldStatuses = "waldStatuses";

    /// <summary>A difference below this share of a value is where a search stopped, however small its standard error.</summary>
    private const double Rounding = 1e-6;

    /// <summary>An estimate has moved if it has gone this many standard errors, or, lacking those, by a hundredth of itself.</summary>
    private const double NotableErrors = 0.25;
    private const double NotableShare = 0.01;

    /// <summary>The results that projections state without a standard error.</summary>
    private static readonly string[] Projected = ["geometricMeanGrowth", "finalProbabilityBelow", "finalMedian"];

    public StatusUpdate Update()
    {
        var before = earlier.Summary.Analyses;
        var after = later.Summary.Analyses;
        string[] shared =
        [
            .. after.Keys.Where(name =>
                before.TryGetValue(name, out var old) && JsonNode.DeepEquals(old["kind"], after[name]["kind"])
            ),
        ];
        var filesChanged = !DataFiles(earlier).SequenceEqual(DataFiles(later));
        DataChange[] data =
        [
            .. later
                .Rows.Keys.Where(table => filesChanged && earlier.Rows.ContainsKey(table))
                .Select(Compare)
                .Where(change => change.Added + change.Revised + change.Removed > 0),
        ];
        return new(Build.Format, earlier.Manifest.Run)
        {
            Data = data,
            Analyses =
            [
                .. shared
                    .Select(name => Compare(name, data))
                    .Where(change =>
                        change.Causes.Count
                            + change.Moved.Count
                            + change.Statuses.Count
                            + change.Added.Count
                            + change.Removed.Count
                        > 0
                    ),
            ],
            AddedAnalyses = [.. after.Keys.Except(shared)],
            RemovedAnalyses = [.. before.Keys.Except(shared)],
            Thresholds =
            [
                .. from threshold in later.Summary.Thresholds
                let old = earlier.Summary.Thresholds.GetValueOrDefault(threshold.Key)
                where threshold.Value.Crossed is { } crossed && crossed != (old?.Crossed ?? false)
                select new ThresholdChange(
                    threshold.Key,
                    threshold.Value.Crossed == true,
                    old?.Value ?? double.NaN,
                    threshold.Value.Value
                ),
            ],
        };
    }

    private static IEnumerable<InputRecord> DataFiles(RunRecord run) =>
        run.Manifest.Inputs.Where(input => input.File != Study.FileName);

    private static Dictionary<string, string> Statuses(JsonObject analysis) =>
        analysis["statuses"].Deserialize<Dictionary<string, string>>() ?? [];

    /// <summary>Every estimate in a summary, by the keys that lead to it. A fit's groups only restate its estimates.</summary>
    private static IEnumerable<(string Name, (double Value, double Error) Estimate)> Estimates(
        JsonObject fields,
        string path = ""
    )
    {
        foreach (var (key, node) in fields)
        {
            if (node is JsonObject estimate && estimate.ContainsKey("se") && estimate.ContainsKey("estimate"))
            {
                yield return (path + key, (Number(estimate["estimate"]), Number(estimate["se"])));
            }
            else if (Projected.Contains(key) && node is JsonValue)
            {
                yield return (path + key, (Number(node), double.NaN));
            }
            else if (node is JsonObject inner && !(key == "groups" && fields.ContainsKey("estimates")))
            {
                foreach (var found in Estimates(inner, key == "estimates" ? path : $"{path}{key} > "))
                {
                    yield return found;
                }
            }
        }

        static double Number(JsonNode? node) =>
            node?.GetValueKind() == JsonValueKind.Number ? node.Deserialize<double>() : double.NaN;
    }

    private DataChange Compare(string table)
    {
        var before = earlier.RowCounts(table);
        var after = later.RowCounts(table);
        var come = after.Sum(row => Math.Max(0, row.Value - before.GetValueOrDefault(row.Key)));
        var gone = before.Sum(row => Math.Max(0, row.Value - after.GetValueOrDefault(row.Key)));
        var revised = Math.Min(come, gone);
        return new(table, come - revised, revised, gone - revised);
    }

    private AnalysisChange Compare(string name, DataChange[] data)
    {
        var old = earlier.Summary.Analyses[name];
        var now = later.Summary.Analyses[name];
        var before = Estimates(old).DistinctBy(each => each.Name).ToDictionary();
        var after = Estimates(now).DistinctBy(each => each.Name).ToDictionary();
        var was = Statuses(old);
        var @is = Statuses(now);
        var moved =
            from each in after
            where before.ContainsKey(each.Key)
            let start = before[each.Key]
            let distance = Math.Abs(each.Value.Value - start.Value)
            let errors = distance / double.MaxNumber(start.Error, each.Value.Error)
            where
                double.IsNaN(start.Value) != double.IsNaN(each.Value.Value)
                || (
                    distance > Rounding * Math.Max(Math.Abs(start.Value), Math.Abs(each.Value.Value))
                    && (
                        double.IsFinite(errors)
                            ? errors > NotableErrors
                            : distance > NotableShare * Math.Abs(start.Value)
                    )
                )
            orderby errors descending
            select new MovedEstimate(each.Key, start.Value, each.Value.Value, errors);
        Cause[] causes = [.. Causes(name, data).Distinct().Order()];
        return new(
            name,
            causes,
            [.. moved],
            [
                .. @is.Where(each => was.TryGetValue(each.Key, out var status) && status != each.Value)
                    .Select(each => new StatusChange(each.Key, was[each.Key], each.Value)
                    {
                        ByMethod = IsByMethod(each.Key),
                    }),
            ],
            [.. @is.Keys.Except(was.Keys), .. after.Keys.Except(before.Keys)],
            [.. was.Keys.Except(@is.Keys), .. before.Keys.Except(after.Keys)]
        )
        {
            Compared = after.Keys.Count(before.ContainsKey),
        };

        // Beside new data, the method is to blame if the old one would have kept the status.
        bool IsByMethod(string subject) =>
            causes is [Cause.Shoal]
            || (
                causes is [Cause.Data, Cause.Shoal]
                && (string?)old["intervals"] == "wald"
                && (string?)now[WaldStatuses]?[subject] == was[subject]
            );
    }

    /// <summary>What changed among all that an analysis depends on, through the analyses upstream too.</summary>
    private IEnumerable<Cause> Causes(string name, DataChange[] data)
    {
        var before = earlier.Manifest;
        var after = later.Manifest;
        List<string> reached = [name];
        for (var i = 0; i < reached.Count; i++)
        {
            var analysis = after.Analyses[reached[i]];
            reached.AddRange([.. analysis.Needs.Except(reached)]);
            if (data.Any(change => analysis.Tables.Contains(change.Table)))
            {
                yield return Cause.Data;
            }

            if (
                before.Seed != after.Seed
                || before.Analyses.GetValueOrDefault(reached[i])?.Settings != analysis.Settings
                || analysis.Tables.Any(table =>
                    before.Tables.GetValueOrDefault(table) != after.Tables.GetValueOrDefault(table)
                )
            )
            {
                yield return Cause.Settings;
            }
        }

        if (before.Build != after.Build)
        {
            yield return Cause.Shoal;
        }
    }
}
