using Shoal.Models.Inference;
using Shoal.Models.LifeCycle;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.LifeCycle;

/// <summary>The survey indices of a life cycle, and the chain that they lie on.</summary>
/// <param name="Surveys">Every survey in the table, whether or not it reaches the chain.</param>
internal sealed record IndexData(
    Table Table,
    LifeHistory History,
    SurveyIndex[] Indices,
    string[] Surveys,
    RowsLeftOut[] LeftOut
);

/// <summary>Reads and validates a table of survey indices.</summary>
internal static class IndexReader
{
    private const int MaxStates = 20_000;

    // An error beyond these is a mistake of units, and its weight would swamp or vanish beside the others'.
    private const double MinCv = 1e-6;
    private const double MaxCv = 1e6;

    /// <summary>The data, or null after a fault that leaves no chain to check the rest against.</summary>
    public static IndexData? Read(LifeCycleSettings settings, Table table, Faults faults)
    {
        var at = settings.At(nameof(settings.Data));
        var cohorts = table.Require("cohort", at);
        var stages = table.Require("stage", at);
        var values = table.Require("index", at);
        var errors = table.Find("se");
        var cvs = table.Find("cv");
        var surveys = table.Find("survey") ?? stages;
        if (errors is null && cvs is null)
        {
            faults.Add(
                at,
                $"Table \"{table.Name}\" needs a column \"se\" or \"cv\", since each index is weighted by its precision. "
                    + "A table's \"columns\" can give a header another name, as in { \"se\": \"sd\" }."
            );
        }

        if (cohorts is null || stages is null || values is null || surveys is null || (errors ?? cvs) is null)
        {
            return null;
        }

        var surveyed = table.Rows.Where(row => values.Text(row) is not null).Select(cohorts.RequiredYear).OfType<int>();
        if (ReadHistory(settings, [.. surveyed], faults) is not { } history)
        {
            return null;
        }

        var stateOf = table
            .Rows.Select(row => values.Text(row) is null ? null : StateOf(row, history, cohorts, stages))
            .ToList();
        var rows = table.Index(
            values,
            row =>
                stateOf[row] is { } state && surveys.RequiredText(row) is { } survey
                    ? (state, survey)
                    : default((int State, string Survey)?),
            key =>
                $"the {key.Survey} index of {history.Stages[history.StageOf(key.State)]} in cohort {history.CohortOf(key.State)}"
        );
        if (rows.Count == 0)
        {
            faults.Add(
                at,
                $"Table \"{table.Name}\" has no index of these stages from cohort {history.FirstCohort} to {history.LastCohort}."
            );
            return null;
        }

        WarnOfEmptySurveys(table, surveys, values);
        var isNormal = settings.ObservationError == ObservationError.Normal;
        var missing = table.Rows.Count(row => values.Text(row) is null);
        return new(
            table,
            history,
            [
                .. rows.Select(each =>
                        ReadIndex(each.Key.State, each.Key.Survey, each.Value, values, errors, cvs, isNormal)
                    )
                    .OrderBy(index => index.State)
                    .ThenBy(index => index.Survey, StringComparer.Ordinal),
            ],
            [.. table.Rows.Select(surveys.Text).OfType<string>().Distinct()],
            [
                new("without an index", missing),
                new("outside the fitted cohorts and stages", table.RowCount - missing - rows.Count),
            ]
        );
    }

    private static void WarnOfEmptySurveys(Table table, Column surveys, Column values)
    {
        var surveyed = table.Rows.Where(row => values.Text(row) is not null).Select(surveys.Text);
        if (
            table.Rows.Select(surveys.Text).Except(surveyed).OfType<string>().Order(Labels.Order).ToList()
            is [_, ..] empty
        )
        {
            surveys.Warn(
                new(
                    Warning.RowsDropped,
                    $"Table \"{table.Name}\" has rows for {Warning.List(empty)}, but every "
                        + "index there is missing, so they add nothing to the fit."
                )
            );
        }
    }

    private static LifeHistory? ReadHistory(LifeCycleSettings settings, int[] cohorts, Faults faults)
    {
        var stages = settings.Stages;
        var before = faults.Raised;
        if (stages.Count is 0 or > 30 || stages.DistinctBy(Labels.Key).Count() < stages.Count)
        {
            faults.Add(settings.At(nameof(settings.Stages)), "List from 1 to 30 stages, each once.");
            return null;
        }

        var firstStage = settings.FirstStage is { } name
            ? StageAt(name, stages, settings.At(nameof(settings.FirstStage)), faults)
            : 0;
        var first = settings.Cohorts.From ?? cohorts.DefaultIfEmpty().Min();
        var last = settings.Cohorts.To ?? cohorts.DefaultIfEmpty().Max();
        if (last <= first || ((long)last - first + 1) * stages.Count > MaxStates)
        {
            faults.Add(
                settings.At(nameof(settings.Cohorts)),
                $"The cohorts run from {first} to {last}, but a life cycle needs "
                    + $"at least two cohorts, and takes {MaxStates:N0} stages in all at most."
            );
        }

        return faults.Raised == before ? new(stages, first, last, firstStage ?? 0) : null;
    }

    /// <summary>The position of a stage that a setting names, or null after a fault.</summary>
    public static int? StageAt(string name, IReadOnlyList<string> stages, Location at, Faults faults)
    {
        var position = Position(name, stages);
        if (position is null)
        {
            faults.Add(at, Spelling.Unknown("stage", name, stages));
        }

        return position;
    }

    /// <summary>A survey that a setting names, as the table spells it, or null after a fault.</summary>
    public static string? SurveyAt(string name, IReadOnlyList<string> surveys, Location at, Faults faults)
    {
        var position = Position(name, surveys);
        if (position is null)
        {
            faults.Add(at, Spelling.Unknown("survey", name, surveys));
        }

        return position is { } found ? surveys[found] : null;
    }

    private static int? Position(string name, IReadOnlyList<string> known) =>
        known.ToList().FindIndex(each => Labels.Key(each) == Labels.Key(name)) is var position and >= 0
            ? position
            : null;

    private static int? StateOf(int row, LifeHistory history, Column cohorts, Column stages)
    {
        if (
            cohorts.RequiredYear(row) is not { } cohort
            || cohort < history.FirstCohort
            || cohort > history.LastCohort
            || stages.RequiredText(row) is not { } name
        )
        {
            return null;
        }

        if (Position(name, history.Stages) is { } stage)
        {
            return history.StateOf(cohort, stage);
        }

        stages.Fault(
            row,
            $"{Spelling.Unknown("stage", name, history.Stages)} To leave a stage out, filter the table with \"where\"."
        );
        return null;
    }

    /// <summary>After a fault the index is a stand-in, so that the rest of the study can still be checked.</summary>
    private static SurveyIndex ReadIndex(
        int state,
        string survey,
        int row,
        Column values,
        Column? errors,
        Column? cvs,
        bool isNormal
    )
    {
        var precision = errors is not null && (cvs is null || errors.Text(row) is not null) ? errors : cvs!;
        var index = values.Number(row);
        var spread = precision == errors ? precision.Number(row) : precision.Cv(row);
        var cv = precision == errors ? spread / index : spread;
        if (isNormal && index == 0 && precision == errors && spread > 0)
        {
            return SurveyIndex.OfNormal(state, survey, 0, spread);
        }

        if (index <= 0)
        {
            var rule = isNormal ? "or zero with a standard error" : "since its log is modelled";
            var toKeep = isNormal
                ? "give it an se above zero"
                : "set \"observationError\" to \"normal\" and give it an se above zero";
            var advice =
                index < 0
                    ? "To mark it missing, write NA or leave the cell empty."
                    : $"If the survey caught nothing, keep the zero: {toKeep}. To mark it missing, write NA, but only "
                        + "if there was no survey: leaving out a true zero biases abundance upwards.";
            values.Fault(row, $"An index must be above zero, {rule}, but this is {values.Text(row)}. {advice}");
        }
        else if (precision.Text(row) is null || spread <= 0 || cv is < MinCv or > MaxCv)
        {
            precision.Fault(
                row,
                "An index needs a standard error or coefficient of variation above zero, with the two within a factor "
                    + "of a million. Give one, or mark the index itself missing with NA."
            );
        }

        (index, cv) = index > 0 && cv is >= MinCv and <= MaxCv ? (index, cv) : (1, 1);
        return isNormal
            ? SurveyIndex.OfNormal(state, survey, index, cv * index)
            : SurveyIndex.Of(state, survey, index, cv);
    }
}
