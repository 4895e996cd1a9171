using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <summary>The models' fitted abundance and yearly growth, drawn together (Polansky 2019, Figures 1 and 6).</summary>
internal sealed class CourseResults(IReadOnlyList<ComparedFit> models)
{
    private const int MaxPanels = 12;

    /// <summary>Any two points are perfectly correlated, and three say little more.</summary>
    private const int MinYearsToCorrelate = 4;

    /// <summary>The populations that two models or more have.</summary>
    private readonly List<IGrouping<string?, Line>> populations =
    [
        .. models
            .SelectMany(
                model => model.Family?.CoursesOf(model.Fitted) ?? [],
                (model, course) => new Line(model, course)
            )
            .GroupBy(line => line.Course.Group)
            .Where(lines => lines.Count() > 1),
    ];

    public void AddTo(AnalysisResult result)
    {
        if (populations.Count == 0)
        {
            return;
        }

        Add(result, "abundance", "Fitted abundance", line => line.Abundance, reference: null);
        Add(result, "growth", "Yearly growth", line => line.Growth, reference: 1);
        if (populations is [var only])
        {
            result.Findings.AddRange(LastAbundances([.. only]));
            AddAgreement(result, only.First(), only.Skip(1));
        }
    }

    private static IEnumerable<string> LastAbundances(Line[] lines)
    {
        if (
            lines[0].Abundance.Keys.Where(year => lines.All(line => line.Abundance.ContainsKey(year))).ToList()
            is [.., var last]
        )
        {
            var ranked = lines.OrderBy(line => line.Abundance[last].Value).ToList();
            yield return $"Fitted abundance in {last} runs from {Under(ranked[0])} to {Under(ranked[^1])}.";

            string Under(Line line) =>
                $"{Prose.Interval(line.Abundance[last], line.Model.Fitted.Fit.Level)} under \"{line.Model.Title}\"";
        }
    }

    private static void AddAgreement(AnalysisResult result, Line first, IEnumerable<Line> others)
    {
        var pairs = others
            .Select(other =>
                (
                    other.Model,
                    Points: first
                        .Growth.Where(year => other.Growth.ContainsKey(year.Key))
                        .Select(year => (First: year.Value.Value, Other: other.Growth[year.Key].Value))
                        .ToList()
                )
            )
            .Where(pair => pair.Points.Count >= MinYearsToCorrelate)
            .Take(MaxPanels)
            .ToList();
        if (pairs.Count == 0)
        {
            return;
        }

        var correlations = pairs.ConvertAll(pair =>
            (
                pair.Model,
                Value: Correlation.Pearson(
                    pair.Points.Select(point => Math.Log(point.First)),
                    pair.Points.Select(point => Math.Log(point.Other))
                )
            )
        );
        result.Add(new Fields(correlations.ToDictionary(each => each.Model.Name, each => each.Value)));
        if (
            correlations.Where(each => double.IsFinite(each.Value)).OrderBy(each => each.Value).ToList()
            is [var least, ..]
        )
        {
            result.Findings.Add(
                $"From year to year, log growth under \"{least.Model.Title}\" has a correlation of {least.Value:F2} with "
                    + $"that under \"{first.Model.Title}\"{(pairs.Count > 1 ? ", the least of any model" : "")}."
            );
        }

        result.Figures.Add(
            new(
                "growth-pairs",
                "Yearly growth, one model against another",
                "A point for each year. On the line, the two agree.",
                [
                    .. pairs.Select(pair => new Panel(
                        null,
                        new(first.Model.Title) { IsLog = true },
                        new(pair.Model.Title) { IsLog = true },
                        [
                            Layer.Of(Mark.Line, null, pair.Points.Select(point => (point.First, point.First)).Order()),
                            Layer.Of(Mark.Points, null, pair.Points),
                        ]
                    )),
                ]
            )
        );
    }

    private void Add(
        AnalysisResult result,
        string name,
        string title,
        Func<Line, Dictionary<int, Estimate>> of,
        double? reference
    )
    {
        var drawn = populations.FindAll(lines => lines.Any(line => of(line).Count > 0));
        if (drawn.Count == 0)
        {
            return;
        }

        result.Tables.Add(
            ResultTable.Of(
                name,
                $"{title} under each model",
                ["model", "group", "year", "estimate", "lower", "upper"],
                from line in drawn.SelectMany(lines => lines)
                from year in of(line)
                select new object?[]
                {
                    line.Model.Name,
                    line.Course.Group,
                    year.Key,
                    year.Value.Value,
                    year.Value.Lower,
                    year.Value.Upper,
                }
            )
        );
        result.Figures.Add(
            new(
                name,
                $"{title} under each model",
                "Each with its own interval, and in the units of its own data."
                    + (drawn.Count > MaxPanels ? $" Only the first {MaxPanels} groups are drawn." : ""),
                [.. drawn.Take(MaxPanels).Select(Panel)]
            )
        );

        Panel Panel(IGrouping<string?, Line> lines) =>
            new(
                lines.Key,
                new("Year"),
                new(title)
                {
                    IsLog = lines.SelectMany(line => of(line).Values).All(each => each.Value > 0 && !(each.Lower <= 0)),
                },
                [
                    .. lines.Select(line =>
                        Layer.Of(Mark.Line, line.Model.Title, of(line).Select(year => ((double)year.Key, year.Value)))
                    ),
                ]
            )
            {
                Reference = reference,
            };
    }

    /// <summary>One model's course, by the shifted years.</summary>
    private sealed record Line(ComparedFit Model, FittedCourse Course)
    {
        public Dictionary<int, Estimate> Abundance { get; } =
            Course.Abundance.ToDictionary(each => each.Year + Model.Shift, each => each.Value);

        public Dictionary<int, Estimate> Growth { get; } =
            Course.Growth.ToDictionary(each => each.Year + Model.Shift, each => each.Value);
    }

    private sealed record Fields(Dictionary<string, double> GrowthCorrelation);
}
