using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Studies.Formulas;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend;

/// <summary>A trend's data, with what became of the table's other rows.</summary>
/// <param name="Rows">By observation, its row of the table.</param>
internal sealed record TrendInput(
    TrendData Data,
    Table Table,
    int[] Rows,
    IReadOnlyList<RowsLeftOut> LeftOut,
    IReadOnlyList<Warning> Warnings
);

/// <summary>
/// Turns a table's rows into series. Groups and series are put in order of label, so the order of the rows changes nothing.
/// </summary>
/// <param name="observation">The formula whose values each fitted row must have, if there is one.</param>
internal sealed class TrendReader(TrendSettings settings, Table table, TableFormula? observation, Faults faults)
{
    public const int MaxYears = 500;

    public const string Separator = " / ";

    private readonly StateScale scale = settings.Scale;

    /// <summary>The data, or null after a fault.</summary>
    public TrendInput? Read()
    {
        var before = faults.Raised;
        var years = table.Require("year", settings.At(nameof(settings.Data)));
        var values = table.Require("value", settings.At(nameof(settings.Data)));
        var groupKeys = Keys(settings.Group, nameof(settings.Group));
        var seriesKeys = Keys(settings.Series, nameof(settings.Series));
        var classKeys = Keys(
            (settings.ObservationVariance.Value as VarianceBy)?.By ?? [],
            nameof(settings.ObservationVariance)
        );
        var errors =
            !scale.IsCount && settings.Observes(ObservationVariance.Known)
                ? new KnownErrors(table, scale, settings.At(nameof(settings.ObservationVariance)), faults)
                : null;
        if (years is null || values is null || faults.Raised > before)
        {
            return null;
        }

        var chooser = new SeriesChooser(settings, table, observation);
        var all = chooser.Gather(years, values, groupKeys, seriesKeys);
        all.ForEach(series => SeriesFaults.Raise(series, scale, years, values));
        chooser.DropUninformative(all);
        if (all.Count == 0 && faults.Raised == before)
        {
            faults.Add(
                settings.At(nameof(settings.Data)),
                $"No value of table \"{table.Name}\" is left to fit. Its rows were "
                    + $"{string.Join("; ", chooser.LeftOut.Where(each => each.Rows > 0).Select(each => $"{each.Reason} ({each.Rows})"))}."
            );
        }

        var assembled = all.Count == 0 ? null : Assemble(all, classKeys, errors, values);
        return faults.Raised == before && assembled is var (data, rows)
            ? new(
                data,
                table,
                rows,
                chooser.LeftOut,
                [.. chooser.Warnings, .. chooser.UnusedFiles(all), .. Slips.Among(all, table, scale)]
            )
            : null;
    }

    private Column[] Keys(IReadOnlyList<string> names, string setting) =>
        [.. names.Select((name, i) => table.Require(name, settings.At(setting, i))).OfType<Column>()];

    public static string Label(Column[] keys, int row) =>
        string.Join(Separator, Array.ConvertAll(keys, key => key.Text(row) ?? "NA"));

    public static string Named(string label) => label.Length > 0 ? label : "population";

    private (TrendData Data, int[] Rows)? Assemble(
        List<CountSeries> all,
        Column[] classKeys,
        KnownErrors? errors,
        Column values
    )
    {
        var counts = all.SelectMany(series => series.Counts).ToList();
        var earliest = counts.MinBy(count => count.Year);
        var latest = counts.MaxBy(count => count.Year);
        var first = settings.Years.From ?? earliest.Year;
        var last = settings.Years.To ?? latest.Year;
        if ((long)last - first >= MaxYears)
        {
            faults.Add(
                settings.At(nameof(settings.Years)),
                $"The years run from {first} to {last}, and a trend may span {MaxYears} at most. "
                    + $"Check the earliest ({table.At(earliest.Row)}) and the latest ({table.At(latest.Row)}), or narrow \"years\"."
            );
            return null;
        }

        var estimatesErrors = !scale.IsCount && errors is null && !settings.Observes(ObservationVariance.None);
        var groups = Number(all.Select(series => series.Group));
        var classes = Number(
            all.SelectMany(series => series.Counts.Select(count => ClassOf(series, count)))
                .OfType<string>()
                .Distinct()
                .Order(Labels.Order)
        );
        List<(TrendObservation Observation, int Row)> observations = [];
        Dictionary<(string Group, int Year), int> exact = [];
        foreach (var (index, series) in all.Index())
        {
            var inOrder = series.Counts.OrderBy(count => count.Year).ToList();
            var (centre, spread) = scale.IsStandardised
                ? inOrder.Select(count => scale.ToState(count.Value)).MeanStandardDeviation()
                : (0, 1);
            foreach (var count in inOrder)
            {
                var known = (errors?.Variance(count.Row, count.Value) ?? 0) / (spread * spread);
                var value = scale.IsCount ? count.Value : (scale.ToState(count.Value) - centre) / spread;
                var varianceClass = ClassOf(series, count) is { } name ? classes[name] : -1;
                observations.Add((new(index, count.Year - first, value, varianceClass, known), count.Row));
                if (errors is not null && known == 0 && !exact.TryAdd((series.Group, count.Year), count.Row))
                {
                    values.Fault(
                        count.Row,
                        $"This value and that in {table.At(exact[(series.Group, count.Year)])} both claim to give one state "
                            + "without error. Give one of them a standard error above zero."
                    );
                }
            }
        }

        var byYear = observations.OrderBy(each => each.Observation.Time).ToList();
        var data = new TrendData(
            first,
            last - first + 1,
            [.. groups.Keys.Select(Named)],
            all.ConvertAll(series => new TrendSeries(Named(series.Label), groups[series.Group])),
            [.. byYear.Select(each => each.Observation)],
            [.. classes.Keys]
        );
        return (data, [.. byYear.Select(each => each.Row)]);

        string? ClassOf(CountSeries series, CountRow count) =>
            !estimatesErrors ? null
            : settings.Observes(ObservationVariance.Series) ? series.Label
            : string.Join(Separator, Array.ConvertAll(classKeys, key => key.RequiredText(count.Row)));
    }

    private static OrderedDictionary<string, int> Number(IEnumerable<string> labels) =>
        new(labels.Distinct().Select(KeyValuePair.Create));
}
