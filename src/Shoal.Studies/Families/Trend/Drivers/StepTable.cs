using System.Globalization;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Trend.Drivers;
using Shoal.Studies.Input;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend.Drivers;

/// <summary>
/// What the growth formula reads: a row for each year of each group in turn. A variable is the year, a column of the
/// covariates, or else a column of the counts that describes whole groups. Each cell keeps its place in its file.
/// </summary>
internal sealed class StepTable(
    TrendSettings settings,
    Table counts,
    Table? covariates,
    GroupRows groups,
    Faults faults
)
{
    private readonly int yearCount = groups.Data.YearCount;
    private readonly int firstYear = groups.Data.FirstYear;

    public int CovariateRowsRead { get; private set; }

    private Location CovariatesAt => settings.At(nameof(settings.Covariates));

    /// <summary>Null after a fault.</summary>
    public Table? For(ModelFormula formula, Location writtenAt)
    {
        var raised = faults.Raised;
        int[] groupRows = [.. groups.FirstRows.SelectMany(row => Enumerable.Repeat(row, yearCount))];
        var origins = new Origins(groupRows.Length, _ => writtenAt);
        var covariateRows = new Lazy<int[]?>(MatchCovariates);
        List<Column> columns = [];
        foreach (var (name, _) in formula.Variables)
        {
            if (name.Equals(TrendPredictor.Year, StringComparison.OrdinalIgnoreCase))
            {
                string?[] years =
                [
                    .. groupRows.Select(
                        (_, step) => (firstYear + (step % yearCount)).ToString(CultureInfo.InvariantCulture)
                    ),
                ];
                columns.Add(new(name, years, origins, faults));
            }
            else if (covariates?.Find(name) is { } covariate)
            {
                columns.AddRange(covariateRows.Value is { } rows ? [covariate.Pick(name, rows)] : []);
            }
            else if (counts.Find(name) is { } column && groups.IsConstant(column))
            {
                columns.Add(column.Pick(name, groupRows));
            }
            else if (settings.Covariates is null || covariates is not null)
            {
                faults.Add(writtenAt, Absent(name));
            }
        }

        return faults.Raised == raised && columns.Count == formula.Variables.Count
            ? new((covariates ?? counts).Name, columns, origins, faults)
            : null;
    }

    private string Absent(string name) =>
        counts.Has(name)
            ? $"Growth needs \"{name}\" in every year, counted or not, so it cannot be read from table \"{counts.Name}\". "
                + "Put it in a table by year, and name that in \"covariates\". If it affects how many are seen, and not how "
                + "many there are, move it to the \"observation\" formula."
        : covariates is null ? $"This formula needs \"covariates\": the table that holds \"{name}\" by year."
        : $"Table \"{covariates.Name}\" has no column \"{name}\". {Spelling.Suggest(name, covariates.Columns.Select(each => each.Header))}";

    /// <summary>By step, the row of its year and of those of its group's keys that the covariates have.</summary>
    private int[]? MatchCovariates()
    {
        if (covariates!.Require("year", CovariatesAt) is not { } years)
        {
            return null;
        }

        string[] shared = [.. settings.Group.Where(covariates.Has)];
        var theirs = Array.ConvertAll(shared, name => covariates.Find(name)!);
        var ours = Array.ConvertAll(shared, name => counts.Find(name)!);
        var rowOf = covariates.Index(
            years,
            row =>
                years.RequiredYear(row) is { } year
                    ? (Key: Key(theirs, row), Year: year)
                    : ((string Key, int Year)?)null,
            key => Describe(key.Key, key.Year)
        );
        var steps = groups
            .FirstRows.SelectMany(
                _ => Enumerable.Range(firstYear, yearCount),
                (row, year) => (Row: row, Key: (Key(ours, row), year))
            )
            .ToList();
        var absent = steps.Where(step => !rowOf.ContainsKey(step.Key)).DistinctBy(step => step.Key).ToList();
        if (absent.Count > 0)
        {
            faults.Add(
                CovariatesAt,
                $"Table \"{covariates.Name}\" has no row for "
                    + $"{Warning.List(absent.Select(step => Describe(TrendReader.Label(ours, step.Row), step.Key.year)))}. Growth needs every "
                    + $"year from {firstYear} to {groups.Data.LastYear}. Add the rows, or narrow \"years\"."
            );
            return null;
        }

        int[] rows = [.. steps.Select(step => rowOf[step.Key])];
        CovariateRowsRead = rows.Distinct().Count();
        return rows;

        static string Key(Column[] keys, int row) =>
            string.Join(TrendReader.Separator, keys.Select(key => Labels.Key(key.Text(row) ?? "NA")));

        static string Describe(string group, int year) => group.Length == 0 ? $"{year}" : $"{year} in {group}";
    }
}
