using Shoal.Models.Covariates;
using Shoal.Studies.Analyses;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Scenarios;

/// <summary>A named list of edits, which apply in order.</summary>
internal sealed record Scenario(string Name, IReadOnlyList<CovariateEdit> Edits, Location Location)
{
    /// <summary>The scenario without edits, which every projection has.</summary>
    public const string Baseline = "baseline";
}

/// <summary>Reads scenarios that are written out or held in a table.</summary>
/// <param name="covariates">The covariates that may be edited.</param>
internal sealed class ScenarioReader(IReadOnlyList<string> covariates, AnalysisContext context)
{
    private const int MaxScenarios = 1_000;

    /// <summary>The baseline, those that the model brings along, the table's and then the written ones.</summary>
    public Scenario[] Read(
        IReadOnlyDictionary<string, IReadOnlyList<EditSettings>> written,
        ScenarioTableSettings? table,
        Func<string, Location> at,
        IEnumerable<string>? own = null
    )
    {
        Scenario[] all =
        [
            .. (own ?? []).Prepend(Scenario.Baseline).Select(name => new Scenario(name, [], at(name))),
            .. table is null ? [] : FromTable(table),
            .. written
                .Where(each =>
                    each.Value.Count > 0 || (each.Key != Scenario.Baseline && own?.Contains(each.Key) != true)
                )
                .Select(each => new Scenario(
                    each.Key,
                    [.. each.Value.Select(Read).OfType<CovariateEdit>()],
                    at(each.Key)
                )),
        ];
        foreach (var repeat in all.GroupBy(scenario => scenario.Name).SelectMany(named => named.Skip(1)))
        {
            context.Faults.Add(
                repeat.Location,
                $"There is already a scenario \"{repeat.Name}\""
                    + (repeat.Name == Scenario.Baseline ? ", the one without edits." : ".")
                    + " Rename this one."
            );
        }

        if (all.Length > MaxScenarios)
        {
            context.Faults.Add(all[MaxScenarios].Location, $"A projection takes {MaxScenarios:N0} scenarios at most.");
        }

        return [.. all.Take(MaxScenarios)];
    }

    private CovariateEdit? Read(EditSettings edit)
    {
        (EditOperation Operation, double? Amount)[] forms =
        [
            (EditOperation.Set, edit.Set),
            (EditOperation.Add, edit.Add),
            (EditOperation.Multiply, edit.Multiply),
            (EditOperation.Percentile, edit.Percentile),
        ];
        var covariate = Known(edit.Covariate, edit.At(nameof(edit.Covariate)));
        if (edit.Cohorts.From > edit.Cohorts.To)
        {
            context.Faults.Add(
                edit.At(nameof(edit.Cohorts)),
                "\"from\" is after \"to\", so this edit would change nothing."
            );
        }

        if (forms.Where(form => form.Amount is not null).ToList() is not [var (operation, amount)])
        {
            // An amount that is given but is no number has had its fault already.
            if (forms.Count(form => edit.Gives($"{form.Operation}")) != 1)
            {
                context.Faults.Add(
                    edit.At(),
                    "An edit needs exactly one of \"set\", \"add\", \"multiply\" and \"percentile\"."
                );
            }

            return null;
        }

        return covariate is null
            ? null
            : new(covariate, operation, amount!.Value)
            {
                FirstCohort = edit.Cohorts.From ?? int.MinValue,
                LastCohort = edit.Cohorts.To ?? int.MaxValue,
            };
    }

    private IEnumerable<Scenario> FromTable(ScenarioTableSettings settings)
    {
        var at = settings.At(nameof(settings.Table));
        var table = context.Table(settings.Table, at);
        var cohorts = table?.Require("cohort", at);
        var names = table?.Require(settings.By, settings.At(nameof(settings.By)));
        if (table is null || cohorts is null || names is null)
        {
            return [];
        }

        var edited = table
            .Columns.Where(column => column != cohorts && column != names)
            .Select(column =>
                (Column: column, Name: Known(CohortTable.NameOf(table, column), column.At(0) with { Row = null }))
            )
            .Where(each => each.Name is not null)
            .ToList();
        var rows = table.Index(
            cohorts,
            row =>
                names.RequiredText(row) is { } name && cohorts.RequiredYear(row) is { } cohort
                    ? (name, cohort)
                    : default((string Name, int Cohort)?),
            key => $"cohort {key.Cohort} of scenario \"{key.Name}\""
        );
        return rows.GroupBy(row => row.Key.Name)
            .Select(scenario => new Scenario(
                scenario.Key,
                [
                    .. from row in scenario
                    from each in edited
                    let value = each.Column.Number(row.Value)
                    where !double.IsNaN(value)
                    select new CovariateEdit(each.Name, EditOperation.Set, value)
                    {
                        FirstCohort = row.Key.Cohort,
                        LastCohort = row.Key.Cohort,
                    },
                ],
                names.At(scenario.First().Value)
            ));
    }

    /// <summary>The covariate as the model spells it, or null after a fault.</summary>
    private string? Known(string name, Location at)
    {
        var known = covariates.Contains(name)
            ? name
            : covariates.FirstOrDefault(each => Labels.HeaderKey(each) == Labels.HeaderKey(name));
        if (known is null)
        {
            context.Faults.Add(
                at,
                $"No effect of \"{name}\" acts on the population, so editing it would change nothing. "
                    + Spelling.Suggest(name, covariates)
            );
        }

        return known;
    }
}
