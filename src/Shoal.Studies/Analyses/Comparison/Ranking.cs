using System.Text.Json;
using System.Text.Json.Serialization;
using Shoal.Models.Inference;
using Shoal.Studies.Binding;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <param name="Score">NaN for a model that cannot be ranked.</param>
internal sealed record Candidate(string Name, double LogLikelihood, int Parameters, int Observations, double Score);

/// <summary>Models in order of a score, with their differences from the best and, for an information criterion, their weights.</summary>
internal sealed class Ranking(Criterion by, IEnumerable<Candidate> candidates)
{
    /// <summary>By custom, a model within this of the best has substantial support.</summary>
    private const double Close = 2;

    private readonly Candidate[] ranked =
    [
        .. candidates.OrderBy(each => double.IsFinite(each.Score) ? each.Score : double.PositiveInfinity),
    ];
    private readonly string field = JsonNamingPolicy.CamelCase.ConvertName($"{by}");

    private bool HasWeights => by is not (Criterion.LogScore or Criterion.MeanSquaredError);

    private string Title =>
        by switch
        {
            Criterion.Aicc => "AICc",
            Criterion.LogScore => "cross-validated log score",
            Criterion.MeanSquaredError => "cross-validated mean squared error",
            _ => $"{by}".ToUpperInvariant(),
        };

    public void AddTo(AnalysisResult result)
    {
        var weights = Criteria.Weights([.. ranked.Select(each => each.Score)]);
        var rows = ranked
            .Select(
                (model, i) =>
                    (
                        Model: model,
                        Rank: double.IsFinite(model.Score) ? i + 1 : (int?)null,
                        Difference: model.Score - ranked[0].Score,
                        Weight: HasWeights && double.IsFinite(model.Score) ? weights[i] : double.NaN
                    )
            )
            .ToList();
        result.Add(
            new Fields(
                by.Word(),
                ranked[0].Name,
                ranked[0].Observations,
                rows.ToDictionary(
                    row => row.Model.Name,
                    row => new ModelFields(
                        row.Rank,
                        row.Model.LogLikelihood,
                        row.Model.Parameters,
                        row.Difference,
                        row.Weight
                    )
                    {
                        Score = { [field] = row.Model.Score },
                    }
                )
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "models",
                $"Models by {Title}",
                ["rank", "model", "logLik", "parameters", field, "delta", "weight"],
                rows.Select(row =>
                    new object?[]
                    {
                        row.Rank,
                        row.Model.Name,
                        row.Model.LogLikelihood,
                        row.Model.Parameters,
                        row.Model.Score,
                        row.Difference,
                        row.Weight,
                    }
                ),
                show: rows.Count
            )
        );

        var scored = rows.FindAll(row => row.Rank is not null);
        result.Figures.Add(
            new(
                "ranking",
                HasWeights ? $"{Title} weights" : $"Models by {Title}",
                HasWeights
                    ? "Each model's share of the support among these models, the best first."
                    : "The best model is first. Lower is better.",
                [
                    new(
                        null,
                        new(HasWeights ? "Weight" : Title),
                        new("") { Categories = [.. scored.Select(row => row.Model.Name)] },
                        [
                            Layer.Of(
                                HasWeights ? Mark.Bars : Mark.Points,
                                null,
                                scored.Select((row, i) => ((double)i, HasWeights ? row.Weight : row.Model.Score))
                            ),
                        ]
                    ),
                ]
            )
        );
        Narrate(weights[0], result);
    }

    private void Narrate(double bestWeight, AnalysisResult result)
    {
        var best = ranked[0];
        var next = ranked[1];
        var weight = HasWeights ? $", with {Prose.Percent(bestWeight)} of the weight" : "";
        result.Headline = $"{best.Name} is best by {Title}{weight}";
        result.Findings.Add(
            $"Of {ranked.Length} models, \"{best.Name}\" has the lowest {Title}{weight}. "
                + $"\"{next.Name}\" is next, {Prose.Number(next.Score - best.Score)} behind."
        );
        if (
            HasWeights
            && ranked.Skip(1).Where(each => each.Score - best.Score < Close).ToList() is { Count: > 0 } rivals
        )
        {
            result.Findings.Add(
                $"The data support {Warning.List(rivals.Select(each => $"\"{each.Name}\""))} nearly as well, within {Close} of the best."
            );
        }

        result.Method.Add(
            new(
                $"The models are fitted to the same {Prose.Count(best.Observations, "observation")} and ranked by {Title}, "
                    + "for which lower is better. The ranking says which of these models is best, and not that any of them is good.",
                [
                    .. by == Criterion.Aicc ? ["AICc = −2 logLik + 2k + 2k(k + 1) / (n − k − 1)"] : (string[])[],
                    .. HasWeights ? ["weight ∝ exp(−delta / 2)"] : (string[])[],
                ]
            )
        );
    }

    private sealed record Fields(string By, string Best, int Observations, Dictionary<string, ModelFields> Models);

    private sealed record ModelFields(int? Rank, double LogLik, int Parameters, double Delta, double Weight)
    {
        /// <summary>One field, which is named for the criterion.</summary>
        [JsonExtensionData]
        public Dictionary<string, object> Score { get; } = [];
    }
}
