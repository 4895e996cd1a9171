using System.Globalization;
using Shoal.Models.Elicitation;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;
using Shoal.Studies.Uncertainty;

namespace Shoal.Studies.Elicitation;

/// <summary>
/// Pools experts' answers and draws from the pools. As a table, it has a row for each key and a column for each question.
/// </summary>
internal sealed class ElicitationAnalysis(
    ElicitationSettings settings,
    Questionnaire answers,
    RankCorrelation[] correlations,
    AnalysisContext context
) : Analysis(context), IUncertainTable
{
    private const string RefitStep = "refit-draws";
    private const int MaxValues = 2_000_000;

    /// <summary>The quantiles of experts' opinions that one work item computes, at some microseconds each.</summary>
    private const int QuantilesPerItem = 200_000;

    public int Refits => settings.Refits;

    public static Analysis? Prepare(ElicitationSettings settings, AnalysisContext context)
    {
        if (Questionnaire.Read(settings, context) is not { } answers)
        {
            return null;
        }

        if (settings.Refits > settings.Draws || (long)settings.Draws * answers.Items.Count > MaxValues)
        {
            context.Faults.Add(
                settings.At(nameof(settings.Draws)),
                $"With {Prose.Count(answers.Items.Count, "item")} and "
                    + $"{settings.Refits} \"refits\", \"draws\" must be from {settings.Refits} to {MaxValues / answers.Items.Count:N0}."
            );
        }

        return new ElicitationAnalysis(
            settings,
            answers,
            StatedCorrelations.Read(settings, answers.Items, context.Faults),
            context
        );
    }

    public Table Centre(Faults faults) =>
        Tabulate([.. answers.Items.Select(item => item.Pool(settings.Pool).Mean)], faults);

    public async Task<Func<int, Faults, Table>> LoadDrawsAsync(IWork work)
    {
        var draws = await work.LoadAsync<double[][]>(this, RefitStep);
        return (draw, faults) => Tabulate([.. draws.Select(values => values[draw])], faults);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var size = QuantilesPerItem / ((settings.Draws + 1_000L) * answers.Items.Max(item => item.Replies.Count));
        var pooled = await work.MapAsync("pools", answers.Items, (int)size, item => Summarise(item, work));

        var draws = await work.OnceAsync("draws", _ =>
            new ImanConover(correlations).Arrange(
                [.. pooled.Select(each => each.Sample)],
                work.Random.For("order").Open()
            )
        );
        await work.OnceAsync(RefitStep, _ => draws.Select(values => values[..settings.Refits]).ToArray());
        new ElicitationResults(settings, answers, pooled).AddTo(draws, correlations, result);
    }

    private Pooled Summarise(Item item, IWork work)
    {
        var pool = item.Pool(settings.Pool);
        var rounds = item
            .Replies.Select(reply => reply.Round)
            .Distinct()
            .Order()
            .Select(round => (Round: round, Pool: item.Pool(settings.Pool, round)))
            .Where(each => each.Pool.Experts > 0)
            .Select(each => new RoundPool(each.Round, each.Pool.Experts, each.Pool.Disagreement, Describe(each.Pool)));
        return new(
            [.. rounds],
            pool.Quantile(0.5),
            pool.Sample(settings.Draws, work.Random.For("sample").For(item.Name).Open())
        );

        Estimate Describe(Pool each) =>
            new(
                each.Mean,
                each.StandardDeviation,
                each.Quantile(0.5 - (settings.Level / 2)),
                each.Quantile(0.5 + (settings.Level / 2))
            );
    }

    /// <param name="values">By item.</param>
    private Table Tabulate(double[] values, Faults faults)
    {
        Item[] rows = [.. answers.Items.DistinctBy(item => item.Place).OrderBy(item => item.Place, Labels.Order)];
        Location[] origins = [.. rows.Select(row => row.Origin)];
        var cells = answers
            .Items.Zip(values)
            .ToDictionary(
                each => (each.First.Question, each.First.Place),
                each => each.Second.ToString(CultureInfo.InvariantCulture)
            );
        var keys = settings.By.Select(
            (header, k) => new Column(header, [.. rows.Select(row => row.Key[k])], origins, faults)
        );
        var questions = answers
            .Items.Select(item => item.Question)
            .Distinct()
            .Select(question => new Column(
                question,
                [.. rows.Select(row => cells.GetValueOrDefault((question, row.Place)))],
                origins,
                faults
            ));
        return new(Name, [.. keys, .. questions], origins, faults);
    }
}

/// <summary>An item's pool as it stood after one round.</summary>
/// <param name="Estimate">The mean, the standard deviation and the central interval.</param>
internal sealed record RoundPool(int Round, int Experts, double Disagreement, Estimate Estimate);

/// <summary>An item's pool after each round, and the median of the last with a sorted sample from it.</summary>
internal sealed record Pooled(RoundPool[] Rounds, double Median, double[] Sample);
