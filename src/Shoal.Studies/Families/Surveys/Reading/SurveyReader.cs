using Shoal.Models.Formulas;
using Shoal.Models.Surveys;
using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Surveys.Reading;

/// <summary>Shapes a table with one row for each visit into a <see cref="Survey"/>.</summary>
internal sealed class SurveyReader
{
    private readonly SurveySettings settings;
    private readonly Faults faults;
    private readonly SurveyKeys keys;
    private readonly SiteCovariates covariates;
    private readonly double[] responses;
    private readonly Source[] sources;

    private SurveyReader(
        SurveySettings settings,
        Faults faults,
        SurveyKeys keys,
        SiteCovariates covariates,
        double[] responses,
        Source[] sources
    )
    {
        this.settings = settings;
        this.faults = faults;
        this.keys = keys;
        this.covariates = covariates;
        this.responses = responses;
        this.sources = sources;
    }

    /// <summary>Null unless the visits are passes that remove their catch.</summary>
    private Passes? Passes { get; init; }

    private Table Table => covariates.Table;

    private int StepCount => keys.Periods.Length - 1;

    /// <summary>Null after a fault that leaves no survey.</summary>
    public static SurveyFrame? Read(SurveySettings settings, AnalysisContext context)
    {
        var faults = context.Faults;
        string[] names = [.. settings.Processes.Select(process => process.Name)];
        foreach (var name in settings.Formulas.Keys.Except(names))
        {
            string[] known = settings is DynamicOccupancySettings ? [.. names, ProcessNames.DetectionFirst] : names;
            faults.Add(settings.At(nameof(settings.Formulas), name), Spelling.Unknown("formula", name, known));
        }

        if (context.Table(settings.Data, settings.At(nameof(settings.Data))) is not { } table)
        {
            return null;
        }

        var response = table.Require(settings.Response, settings.At(nameof(settings.Response)));
        var responses = response is null ? null : ResponseReader.Read(settings, table, response, faults);
        var pass = settings is RemovalSettings removal
            ? table.Require(removal.Pass, removal.At(nameof(removal.Pass)))
            : null;
        var keys = SurveyKeys.Read(settings, table, context);
        var covariates = keys is null ? null : new SiteCovariates(settings, table, keys, context);
        Source[] sources =
        [
            .. settings
                .Processes.Where(_ => covariates is not null || settings.Covariates.Count == 0)
                .Select(process => Bind(settings, process.Name, process.Grain, covariates?.Table ?? table, faults))
                .OfType<Source>(),
        ];
        var frame =
            responses is null || sources.Length < names.Length || covariates is null
                ? null
                : new SurveyReader(settings, faults, keys!, covariates, responses, sources)
                {
                    Passes = pass is null ? null : new(pass),
                }.Shape();
        foreach (var warning in frame is null ? [] : ResponseReader.CheckZeros(frame, response!))
        {
            context.Warn(warning);
        }

        return frame;
    }

    private static Source? Bind(SurveySettings settings, string name, Grain grain, Table table, Faults faults)
    {
        var at = settings.At(nameof(settings.Formulas), name);
        var formula = TableFormula.Read(
            settings.Formulas.GetValueOrDefault(name, "~ 1"),
            at,
            table,
            faults,
            takesRandomTerms: true
        );
        if (formula?.Formula is { HasIntercept: false, Terms.Count: 0 })
        {
            faults.Add(at, "This formula has nothing to estimate. Give it an intercept or a term.");
            return null;
        }

        return formula is null ? null : new(name, grain, formula);
    }

    private SurveyFrame? Shape()
    {
        var visits = keys.Sites.ToDictionary(site => site.Key, site => site.Rows.Select(Usable).ToArray());
        SiteRows[] visited = [.. keys.Sites.Where(site => visits[site.Key].Any(period => period.Length > 0))];
        var values = sources
            .Where(source => source.Grain != Grain.Visit)
            .ToDictionary(source => source, source => ValuesOf(source, visited));
        var raised = faults.Raised;
        var kept = visited
            .Select((site, i) => (Rows: site, Index: i, Periods: CountPeriods(site, i, visits[site.Key], values)))
            .Where(site => site.Periods > 0)
            .ToList();
        if (kept.Count == 0 && faults.Raised == raised)
        {
            faults.Add(
                settings.At(nameof(settings.Data)),
                "No row has a site, a response and every covariate, " + "so there is nothing to fit."
            );
        }

        if (kept.Count == 0)
        {
            return null;
        }

        var layout = new Layout([
            .. kept.Select(site => visits[site.Rows.Key][..site.Periods].Select(period => period.Length).ToArray()),
        ]);
        int[] visitRows = [.. kept.SelectMany(site => visits[site.Rows.Key].SelectMany(period => period))];
        Process?[] processes =
        [
            .. sources.Select(source =>
                Build(
                    source,
                    values.GetValueOrDefault(source),
                    source.Grain switch
                    {
                        Grain.Site => kept.Select((site, i) => (i, site.Rows.All[0], site.Index)),
                        Grain.Step => kept.SelectMany(
                            (site, i) =>
                                Enumerable
                                    .Range(0, site.Periods - 1)
                                    .Select(step =>
                                        (
                                            layout.Seasons(i).First + step,
                                            site.Rows.Rows[step].FirstOrDefault(site.Rows.All[0]),
                                            (site.Index * StepCount) + step
                                        )
                                    )
                        ),
                        _ => kept.SelectMany(
                                (site, i) =>
                                    Enumerable
                                        .Range(0, site.Periods)
                                        .Where(period => DetectsIn(source, period))
                                        .SelectMany(period => layout.VisitsTo(i, period).All)
                            )
                            .Select(visit => (visit, visitRows[visit], 0)),
                    }
                )
            ),
        ];
        if (processes.Contains(null))
        {
            return null;
        }

        var survey = new Survey(
            layout,
            Array.ConvertAll(visitRows, row => responses[row]),
            [.. processes.OfType<Process>()]
        );
        var usable = visits.Values.Sum(site => site.Sum(period => period.Length));
        var keptKeys = keys with { Sites = [.. kept.Select(site => site.Rows)] };
        return new(survey, keptKeys, covariates, visitRows, Account(usable, visitRows.Length));
    }

    private bool DetectsIn(Source source, int period) =>
        source.Grain == Grain.Visit
        && (
            !settings.Formulas.ContainsKey(ProcessNames.DetectionFirst)
            || (source.Name == ProcessNames.DetectionFirst) == (period == 0)
        );

    private int[] Usable(int[] rows, int period) =>
        Passes?.Series(rows, row => IsUsable(row, period)) ?? Array.FindAll(rows, row => IsUsable(row, period));

    private bool IsUsable(int row, int period) =>
        !double.IsNaN(responses[row])
        && Array.TrueForAll(sources, source => !DetectsIn(source, period) || source.Formula.IsComplete(row));

    /// <summary>A row for each site, or for each step of each site.</summary>
    private DataFrame ValuesOf(Source source, SiteRows[] sites) =>
        new(
            sites.Length * (source.Grain == Grain.Site ? 1 : StepCount),
            source
                .Formula.Covariates([])
                .Columns.ToDictionary(
                    each => each.Key,
                    each =>
                        source.Grain == Grain.Site
                            ? covariates.OfSites(Table.Find(each.Key)!, asLabels: each.Value.Numbers is null, sites)
                            : covariates.OfSteps(Table.Find(each.Key)!, asLabels: each.Value.Numbers is null, sites)
                )
        );

    /// <summary>
    /// How many periods a site is followed for: all of them, or as far beyond its last visit as its covariates go. None if it lacks a
    /// covariate that its visits depend on.
    /// </summary>
    private int CountPeriods(SiteRows site, int index, int[][] visits, Dictionary<Source, DataFrame> values)
    {
        var periods = keys.Periods.Length;
        var lastVisit = Array.FindLastIndex(visits, period => period.Length > 0);
        var isComplete = true;
        var columns = values.SelectMany(
            each => each.Value.Columns,
            (each, column) => (each.Key, column.Key, column.Value)
        );
        foreach (var (source, name, column) in columns)
        {
            var isStep = source.Grain == Grain.Step;
            var gap = Enumerable
                .Range(0, isStep ? StepCount : 1)
                .FirstOrDefault(step => column.IsMissing(isStep ? (index * StepCount) + step : index), -1);
            if (isStep && gap >= lastVisit)
            {
                periods = Math.Min(periods, gap + 1);
            }
            else if (gap >= 0)
            {
                isComplete = false;
                Refuse(site, name, isStep ? gap : null);
            }
        }

        return isComplete ? periods : 0;
    }

    private void Refuse(SiteRows site, string variable, int? period)
    {
        if (!settings.DropIncompleteSites)
        {
            var rows = period is { } step ? site.Rows[step] : site.All;
            Table
                .Find(variable)!
                .Fault(
                    rows.FirstOrDefault(site.All[0]),
                    $"There is no value of {variable} for {keys.Describe(site, period)}. "
                        + (
                            rows.Length == 0
                                ? "That period has no rows, but is still a step. Give it in a table named by \"covariates\""
                                : "Fill it in"
                        )
                        + ", or set \"dropIncompleteSites\": true."
                );
        }
    }

    /// <param name="listed">For each row of the process: its unit, the table's row to blame, and its position among the values.</param>
    private Process? Build(Source source, DataFrame? values, IEnumerable<(int Unit, int Row, int Position)> listed)
    {
        var units = listed.ToList();
        if (units.Count == 0)
        {
            faults.Add(
                settings.At(nameof(settings.Formulas), source.Name),
                "No usable visit bears on " + $"\"{source.Name}\". Check \"period\"."
            );
            return null;
        }

        int[] rows = [.. units.Select(each => each.Row)];
        var data = values?.Take([.. units.Select(each => each.Position)]) ?? source.Formula.Covariates(rows);
        return source.Formula.Build(rows, data) is var (design, matrix)
            ? new(source.Name, source.Grain, design, data, [.. units.Select(each => each.Unit)], matrix)
            : null;
    }

    private RowsLeftOut[] Account(int usable, int used)
    {
        int[] placed = [.. keys.Sites.SelectMany(site => site.All)];
        var unanswered = placed.Count(row => double.IsNaN(responses[row]));
        var unordered = Passes is null ? 0 : placed.Count(row => IsUsable(row, period: 0)) - usable;
        RowsLeftOut[] reasons =
        [
            new(StepCount > 0 ? "without a site or a period" : "without a site", Table.RowCount - placed.Length),
            new("without a response", unanswered),
            new("without a covariate of detection", placed.Length - unanswered - usable - unordered),
            new("without a pass, or after one that is absent or not usable", unordered),
            new("at a site that lacks a covariate", usable - used),
        ];
        return Array.FindAll(reasons, reason => reason.Rows > 0);
    }

    private sealed record Source(string Name, Grain Grain, TableFormula Formula);
}
