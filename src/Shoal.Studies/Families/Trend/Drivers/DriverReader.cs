using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.Trend;
using Shoal.Models.Trend.Drivers;
using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Input;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.Trend.Drivers;

/// <summary>Reads a trend's two formulas, and the columns by which groups share a trend or a process variance.</summary>
internal sealed class DriverReader
{
    private readonly TrendSettings settings;
    private readonly Table table;
    private readonly AnalysisContext context;
    private readonly ModelFormula? growth;
    private readonly Table? covariates;

    /// <param name="table">The counts.</param>
    public DriverReader(TrendSettings settings, Table table, AnalysisContext context)
    {
        this.settings = settings;
        this.table = table;
        this.context = context;
        growth = Parse(settings.Formulas.Growth, GrowthAt);
        covariates = settings.Covariates is { } name
            ? context.Table(name, settings.At(nameof(settings.Covariates)))
            : null;
        Observation = Parse(settings.Formulas.Observation, ObservationAt) is { } observation
            ? TableFormula.Bind(observation, ObservationAt, table, context.Faults)
            : null;
    }

    public TableFormula? Observation { get; }

    /// <summary>After <see cref="AddTo"/>, the table of covariates with the rows that no step reads.</summary>
    public (Table Table, RowsLeftOut Unread)? CovariateUse { get; private set; }

    private Location GrowthAt => settings.Formulas.At(nameof(TrendFormulas.Growth));

    private Location ObservationAt => settings.Formulas.At(nameof(TrendFormulas.Observation));

    /// <summary>The form with its formulas and classes; of no use after a fault.</summary>
    public TrendForm AddTo(TrendForm form, TrendInput input)
    {
        var groups = new GroupRows(input);
        form = form with
        {
            TrendClasses = Classes(settings.Trend.Value as SharedBy, nameof(settings.Trend), groups),
            ProcessClasses = Classes(
                settings.ProcessVariance.Value as SharedBy,
                nameof(settings.ProcessVariance),
                groups
            ),
            Growth = ReadGrowth(groups),
            Observation = Observation is null ? null : Code(TrendPredictor.ObservationName, Observation, input.Rows),
        };
        var data = input.Data;
        if (form is { Growth: { } steps, Trend: not TrendSharing.Zero })
        {
            var classes = form.Trend == TrendSharing.Group ? form.TrendClasses ?? data.Groups : null;
            RequireVarying(
                steps,
                GrowthAt,
                "trends",
                "Pool or share the trends, or remove the term.",
                step => (classes?[step / data.YearCount], data.FirstYear + (step % data.YearCount) < form.Change?.Year),
                isExempt: step =>
                    form.Change is { IsFlatBefore: true } change
                    && data.FirstYear + (step % data.YearCount) < change.Year
            );
        }

        if (form.Observation is { } observation)
        {
            RequireVarying(
                observation,
                ObservationAt,
                "levels of the series",
                "Remove the term, or set \"offsets\" to \"zero\".",
                row => form.HasOffsets ? data.Observations[row].Series : data.GroupOf(data.Observations[row]),
                isExempt: _ => false
            );
        }

        return form;
    }

    private static TrendPredictor? Code(string name, TableFormula formula, IReadOnlyList<int> rows)
    {
        var values = formula.Covariates(rows);
        return formula.Build(rows, values) is var (design, matrix) ? new(name, design, values, matrix) : null;
    }

    /// <summary>A formula has an intercept, whatever it says of one.</summary>
    private ModelFormula? Parse(string? text, Location writtenAt)
    {
        var parsed = text is null ? null : TableFormula.Parse(text, writtenAt, context.Faults, takesRandomTerms: true);
        return parsed is { HasIntercept: false }
            ? TableFormula.Parse($"{text} + 1", writtenAt, context.Faults, takesRandomTerms: true)
            : parsed;
    }

    private TrendPredictor? ReadGrowth(GroupRows groups)
    {
        var steps = new StepTable(settings, table, covariates, groups, context.Faults);
        var predictor =
            growth is not null
            && steps.For(growth, GrowthAt) is { } built
            && TableFormula.Bind(growth, GrowthAt, built, context.Faults) is { } formula
                ? Code(TrendPredictor.GrowthName, formula, [.. built.Rows])
                : null;
        if (covariates is not null)
        {
            CovariateUse = (
                covariates,
                new("read by no step of the fit", covariates.RowCount - steps.CovariateRowsRead)
            );
            if (settings.Formulas.Growth is null)
            {
                context.Warn(
                    new(
                        Warning.RowsDropped,
                        $"Nothing reads the covariates in table \"{covariates.Name}\". "
                            + "Say which of them act, as in \"formulas\": { \"growth\": \"~ scale(flow)\" }, or write \"~ 1\" for none."
                    )
                );
            }
        }

        return predictor;
    }

    private string[]? Classes(SharedBy? shared, string setting, GroupRows groups)
    {
        Column[] keys =
        [
            .. (shared?.By ?? []).Select(name => table.Require(name, settings.At(setting))).OfType<Column>(),
        ];
        if (shared is null || keys.Length < shared.By.Count || !Array.TrueForAll(keys, groups.RequireConstant))
        {
            return null;
        }

        return
        [
            .. groups.FirstRows.Select(row =>
                string.Join(TrendReader.Separator, keys.Select(key => key.RequiredText(row)))
            ),
        ];
    }

    /// <summary>Raises a fault for the coefficients that the intercepts of some sets of rows would absorb.</summary>
    /// <param name="isExempt">Whether a row has no such intercept.</param>
    private void RequireVarying<TKey>(
        TrendPredictor predictor,
        Location writtenAt,
        string intercepts,
        string remedy,
        Func<int, TKey> setOf,
        Func<int, bool> isExempt
    )
        where TKey : notnull
    {
        var matrix = predictor.Linear.Matrix;
        Dictionary<TKey, int> firstRows = [];
        List<double> differences = [];
        for (var row = 0; row < matrix.RowCount; row++)
        {
            var first = firstRows.TryAdd(setOf(row), row) ? row : firstRows[setOf(row)];
            for (var column = 1; column < matrix.ColumnCount; column++)
            {
                differences.Add(matrix.Row(row)[column] - (isExempt(row) ? 0 : matrix.Row(first)[column]));
            }
        }

        var within = new DesignMatrix([.. matrix.Names.Skip(1)], [.. differences], new double[matrix.RowCount]);
        if (Aliasing.Find(within) is [_, ..] absorbed)
        {
            context.Faults.Add(
                writtenAt,
                $"The effect of {Warning.List(absorbed.Select(each => within.Names[each.Column]))} "
                    + $"cannot be told from the {intercepts}, which are estimated too and can take it up in full. {remedy}"
            );
        }
    }
}
