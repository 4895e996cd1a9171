using Shoal.Models.Inference;
using Shoal.Models.Selection;
using Shoal.Studies.Analyses;
using Shoal.Studies.Fitting;
using Shoal.Studies.Results;

namespace Shoal.Studies.Selection.Searches;

/// <summary>The full and one-at-a-time methods, which estimate each candidate once and compare the 80% intervals.</summary>
/// <param name="together">Whether all are in one model, as opposed to each by itself.</param>
internal sealed class EffectSearch(bool together, Criterion criterion, SelectionStyle style, ModelAnalysis origin)
    : Search(style)
{
    public override string Method =>
        together ? "All candidates were fitted in one model." : "Each candidate was fitted in a model of its own.";

    public override async Task<SearchTally> RunAsync(ModelSet models, IWork work, AnalysisResult result)
    {
        var fits = await FitAsync(models, Submodels(models), work, "models");
        var rows = models.Candidates.Select((label, i) => RowOf(label, i, fits[together ? 0 : i])).ToList();
        var level = Prose.Percent(SearchTally.SignificanceLevel);
        var single = rows.FindAll(row => !row.IsSeveral);
        var clear = rows.Where(row => row.IsSignificant)
            .Select(row => row.Label + (row.HasWrongSign ? " (against its stated sign)" : ""))
            .ToList();
        result.Add(new Fields(rows.ToDictionary(row => row.Label, Describe)));
        result.Findings.Add(
            $"The {level} interval excludes zero for {clear.Count} of {Prose.Count(single.Count, "candidate")}"
                + (clear.Count > 0 ? $": {Warning.List(clear, 12)}." : ".")
                + (
                    single.Count == rows.Count
                        ? ""
                        : $" There is no single coefficient to judge for {Warning.List(rows.Except(single).Select(row => row.Label))}."
                )
        );
        result.Tables.Add(
            ResultTable.Of(
                "effects",
                $"Each candidate, with its {level} interval",
                ["candidate", .. ResultTable.EstimateColumns, "significant", "wrong_sign", criterion.Key],
                rows.Select(row =>
                    new object?[]
                    {
                        row.Label,
                        row.Estimate,
                        row.IsSeveral ? null : row.IsSignificant,
                        row.HasWrongSign,
                        row.Score,
                    }
                )
            )
        );
        if (single.Count > 0)
        {
            result.Figures.Add(
                new(
                    "candidates",
                    "Effect of each candidate",
                    $"Estimates with {level} intervals. {Method}",
                    ShownEffect.Panels(Shown(models, rows, result.Words))
                )
            );
        }

        return SearchTally.Of(models, fits, work.Random.For("sample"));

        Row RowOf(string label, int candidate, SubmodelFit fit)
        {
            var estimate = fit.EstimateOf(candidate, SearchTally.SignificanceLevel);
            return new(label, estimate, fit.Score)
            {
                IsSeveral = fit.Converged && double.IsNaN(estimate.Value),
                HasWrongSign = fit.Converged && !models.HasExpectedSign(candidate, estimate.Value),
            };
        }
    }

    protected override (string Size, double Seconds) Cost(ModelSet models) =>
        (Prose.Count(Submodels(models).Length, "model"), Submodels(models).Sum(models.Seconds));

    private Submodel[] Submodels(ModelSet models)
    {
        int[] all = [.. Enumerable.Range(0, models.Candidates.Count)];
        return together ? [models.Base.Adding(all)] : Array.ConvertAll(all, models.Alone);
    }

    private IEnumerable<ShownEffect> Shown(ModelSet models, List<Row> rows, Words words)
    {
        var glossaries = Array.ConvertAll(Submodels(models), model => origin.GlossaryOf(models.Build(model), words));
        return from row in rows.Index()
            let parameter = models.ParameterOf(row.Index)
            where parameter is not null
            select glossaries[together ? 0 : row.Index].Show(parameter, row.Item.Estimate);
    }

    private EffectFields Describe(Row row) =>
        new(
            row.Estimate.Value,
            row.Estimate.StandardError,
            row.Estimate.Lower,
            row.Estimate.Upper,
            row.IsSeveral ? null : row.IsSignificant,
            row.HasWrongSign,
            criterion.Aicc(row.Score),
            criterion.Qaicc(row.Score)
        );

    private sealed record Row(string Label, Estimate Estimate, double Score)
    {
        /// <summary>Whether the candidate has several coefficients, and so no estimate.</summary>
        public bool IsSeveral { get; init; }

        public bool HasWrongSign { get; init; }

        public bool IsSignificant => Estimate is { Lower: > 0 } or { Upper: < 0 };
    }

    private sealed record Fields(Dictionary<string, EffectFields> Effects);

    private sealed record EffectFields(
        double Estimate,
        double Se,
        double Lower,
        double Upper,
        bool? Significant,
        bool WrongSign,
        [property: OmitNull] double? Aicc,
        [property: OmitNull] double? Qaicc
    );
}
