using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using Shoal.Models.Inference;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Results;

/// <summary>All that an analysis has to say. The summary, the tables and the report are written from this alone.</summary>
public sealed class AnalysisResult
{
    public required string Kind { get; init; }

    /// <summary>Why there is no result, or null if the analysis succeeded.</summary>
    public string? Failure { get; init; }

    public List<Warning> Warnings { get; init; } = [];

    /// <summary>The analysis's own fields in <c>summary.json</c>.</summary>
    public JsonObject Summary { get; init; } = [];

    /// <summary>The result in a few words, for the table that the command prints.</summary>
    public string Headline { get; set; } = "";

    /// <summary>What was found, in a few plain sentences for someone who reads nothing else. They lead the report.</summary>
    public List<string> Findings { get; init; } = [];

    /// <summary>
    /// By the text of a finding, what it gives a figure for, where other models of the same data give one too. The report
    /// quotes only the model that comes first in it.
    /// </summary>
    public Dictionary<string, string> Subjects { get; init; } = [];

    /// <summary>By subject, such as a population, a word such as <c>declining</c>. A change between runs is a change of status.</summary>
    public Dictionary<string, string> Statuses { get; init; } = [];

    /// <summary>How each population is doing, for the table of groups and the study's headline.</summary>
    public List<GroupResult> Groups { get; init; } = [];

    /// <summary>The first that is no diagnostic stands for the analysis.</summary>
    public List<Figure> Figures { get; init; } = [];

    public List<ResultTable> Tables { get; init; } = [];

    public List<MethodNote> Method { get; init; } = [];

    public List<RowAccount> Rows { get; init; } = [];

    /// <summary>The study's titles and labels, with which to word findings and figures.</summary>
    internal Words Words { get; init; } = new();

    /// <summary>In the report of a fit, what its parameters mean.</summary>
    internal Glossary Glossary
    {
        get => field ?? throw new InvalidOperationException("Only the report of a fit has a glossary.");
        set;
    }

    /// <summary>The groups, the worst first. An analysis that gives only statuses has a group for each.</summary>
    public IReadOnlyList<GroupResult> RankedGroups() =>
        [
            .. GroupResult.WorstFirst(
                Groups.Count > 0 ? Groups : Statuses.Select(each => new GroupResult(each.Key, each.Value))
            ),
        ];

    /// <summary>The first figure that has a panel for a group, cut down to that panel; null if none has.</summary>
    public Figure? FigureOf(GroupResult group) =>
        Figures
            .Where(figure => !figure.IsDiagnostic)
            .SelectMany(
                figure => figure.Panels.Where(panel => panel.Title == group.Name),
                (figure, panel) => figure with { Panels = [panel] }
            )
            .FirstOrDefault();

    /// <summary>
    /// Adds a record's properties to the summary, in camel case. An <see cref="Estimate"/> has <c>estimate</c>, <c>se</c>,
    /// <c>lower</c> and <c>upper</c>, and a <see cref="Quantity"/> also its label, unit and scale. NaN and infinities become null.
    /// </summary>
    internal void Add(object record) => Summary.AddFields(record);

    /// <summary>Appends the report of a selection's best model.</summary>
    /// <param name="leads">Whether its findings allow for the search, and so can stand first with its main figures.</param>
    internal void AppendBest(AnalysisResult best, bool leads = false)
    {
        Findings.InsertRange(leads ? 0 : Findings.Count, best.Findings);
        foreach (var (finding, subject) in best.Subjects)
        {
            Subjects[finding] = subject;
        }

        Groups.AddRange(best.Groups);
        Warnings.AddRange(
            best.Warnings.Select(warning => warning with { Message = $"In the best model: {warning.Message}" })
        );
        var figures = best.Figures.ConvertAll(figure => figure with { Title = $"Best model: {figure.Title}" });
        var leading = leads ? figures.Take(2).TakeWhile(figure => !figure.IsDiagnostic).Count() : 0;
        Figures.InsertRange(0, figures.Take(leading));
        Figures.AddRange(figures.Skip(leading));
        Tables.AddRange(best.Tables.Select(table => table with { Title = $"Best model: {table.Title}" }));
        Method.AddRange(best.Method);
        Rows.AddRange(best.Rows);
    }

    /// <summary>
    /// Accounts for every row of a table: those that the reader or the analysis left out, by reason, and the rest as used.
    /// </summary>
    internal void Account(Table table, params IEnumerable<RowsLeftOut> leftOut)
    {
        RowsLeftOut[] own = [.. leftOut.Where(reason => reason.Rows > 0)];
        var read = table.RowCount + table.LeftOut.Sum(reason => reason.Rows);
        Rows.Add(
            new(table.Name, read, table.RowCount - own.Sum(reason => reason.Rows), [.. table.LeftOut, .. own])
            {
                Steps = table.Steps.Count > 0 ? table.Steps : null,
            }
        );
    }
}

/// <summary>A paragraph of the report's method.</summary>
/// <param name="Equations">Lines of plain Unicode text.</param>
/// <param name="Citation">The source of the method.</param>
public sealed record MethodNote(string Text, IReadOnlyList<string>? Equations = null, string? Citation = null);

/// <summary>What became of the rows of a table. Those used and those left out add up to those read.</summary>
public sealed record RowAccount(string Table, int Read, int Used, IReadOnlyList<RowsLeftOut> LeftOut)
{
    /// <summary>
    /// For a table that steps made, each stage from its files on. The rows that were read are then those out of the last step that
    /// reshaped it.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyList<StepAccount>? Steps { get; init; }
}

/// <summary>The rows into and out of one stage in the making of a table.</summary>
/// <param name="Step">Such as <c>summarize by year</c>.</param>
public sealed record StepAccount(string Table, string Step, int RowsIn, int RowsOut);

/// <param name="Reason">Completes the sentence "These rows were", such as <c>outside the fitted years</c>.</param>
public sealed record RowsLeftOut(string Reason, int Rows);
