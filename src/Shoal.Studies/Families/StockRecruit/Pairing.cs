using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Models.StockRecruit;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;

namespace Shoal.Studies.StockRecruit;

/// <summary>Matches each year's stock with its response and covariates, and keeps the reason for every year that it leaves out.</summary>
internal sealed class Pairing
{
    private const int MaxYears = 1_000;
    private const int MaxGroups = 40;

    /// <summary>A curve passes through any two years, so a stock needs three to say anything.</summary>
    private const int MinYearsInGroup = 3;

    private const int MinPooled = 3;
    private const double MinReliability = 1e-3;
    private const string Unasked = "outside the fitted years";
    private const string Unmatched = "in a year that lacks a stock or a response";

    private readonly StockRecruitSettings settings;
    private readonly YearlyCovariates covariates;
    private readonly Dictionary<BroodKey, Reading> stocks;
    private readonly Dictionary<BroodKey, Reading> responses;

    /// <param name="responses">By their own year, before the lag is taken off.</param>
    public Pairing(
        StockRecruitSettings settings,
        YearlyCovariates covariates,
        Dictionary<BroodKey, Reading> stocks,
        Dictionary<BroodKey, Reading> responses
    )
    {
        this.settings = settings;
        this.covariates = covariates;
        this.stocks = stocks;
        this.responses = responses.ToDictionary(each => each.Key.Earlier(settings.Lag), each => each.Value);
    }

    private bool IsLog => settings.Form != RecruitmentForm.Linear;

    /// <summary>Those that are fitted.</summary>
    private BroodKey[] Years => [.. BroodKey.InOrder(stocks.Keys.Where(year => Reason(year) is null))];

    /// <summary>One warning for each reason that a year with both a stock and a response is left out.</summary>
    private IEnumerable<Warning> Dropped =>
        BroodKey
            .InOrder(stocks.Keys)
            .GroupBy(Reason)
            .Where(years => years.Key is not (null or Unasked or Unmatched))
            .Select(years => new Warning(
                Warning.RowsDropped,
                $"Left out, as {years.Key}: the stock of {Warning.List(years.Select(year => $"{year}"))}."
            ));

    /// <exception cref="AnalysisException">The years that are left cannot be fitted.</exception>
    public StockRecruitModel Build()
    {
        var years = Years;
        RequireEnough(years);
        Brood[] broods =
        [
            .. years.Select(key => new Brood(
                key.Year,
                stocks[key].Value,
                stocks[key].LogError,
                responses[key].Value,
                ResponseError(key)
            )),
        ];
        var data = new StockRecruitData(broods, Code(years))
        {
            Formula = covariates.Formula,
            Labels = settings.Group.Count == 0 ? null : Array.ConvertAll(years, key => key.Group!),
        };
        var model = new StockRecruitModel(settings.Form, data, settings.Options);
        return model.Stocks.Reliability > MinReliability || settings.Form == RecruitmentForm.Proportional
            ? model
            : throw new AnalysisException(
                "Beyond what any covariates explain, the stock varies no more than its sampling error, so no "
                    + "curve of it can be estimated. Use a stock that varies more or is better known, or fewer covariates."
            );
    }

    private void RequireEnough(BroodKey[] years)
    {
        var groups = stocks.Keys.Concat(responses.Keys).Select(key => key.Group).Distinct().ToList();
        var advice = $"Check \"lag\" and \"years\". {string.Join(' ', Dropped.Select(each => each.Message))}".TrimEnd();
        var least = covariates.Names.Count + (2 * Math.Max(1, groups.Count)) + (settings.Autocorrelation ? 1 : 0);
        var most = MaxYears * (settings.Group.Count == 0 ? 1 : 2);
        var brief = groups
            .OfType<string>()
            .Where(group => years.Count(key => key.Group == group) < MinYearsInGroup)
            .ToList();
        var fault =
            brief.Count > 0
                ? $"Each stock needs {MinYearsInGroup} years with both a stock and a response, which {Warning.List(brief)} lacks. "
                    + $"Leave it out with \"where\", or check that both tables spell it alike. {advice}"
            : years.Length < least || years.Length > most
                ? $"A stock and its response are both usable in {Prose.Count(years.Length, "year")}, and this model takes from {least} "
                    + $"to {most:N0}. {advice}"
            : groups.Count > MaxGroups
                ? $"One fit takes up to {MaxGroups} stocks, and there are {groups.Count:N0}. Fit them by basin."
            : settings.Pooled && groups.Count < MinPooled
                ? $"Pooling needs at least {MinPooled} stocks, and there are {groups.Count}."
            : null;
        if (fault is not null)
        {
            throw new AnalysisException(fault);
        }
    }

    private DesignMatrix Code(BroodKey[] years)
    {
        try
        {
            return covariates.Code(years);
        }
        catch (FormulaException error)
        {
            throw new AnalysisException(
                $"The formula does not suit the years that have a stock and a response. {error.Message}"
            );
        }
    }

    public void Account(Series stock, Series response, AnalysisResult result)
    {
        result.Warnings.AddRange(Dropped);
        result.Warnings.AddRange([.. covariates.WarnOfAliases(Years).Except(result.Warnings)]);
        foreach (var (series, lag) in new[] { (stock.Table, 0), (response.Table, settings.Lag) })
        {
            if (series is not null)
            {
                var reasons = series
                    .Values.Select(each => (Key: new BroodKey(each.Value.Region, each.Value.Year - lag), each.Rows))
                    .OrderBy(each => each.Key.Year)
                    .Select(each => (Reason(each.Key), each.Rows));
                Account(series.Table, [.. reasons], "missing a value", result);
            }
        }

        if (covariates.Table is { } table)
        {
            // A row that several stocks share is used if any of them uses it.
            var readers = stocks.Keys.ToLookup(covariates.RowFor, Reason);
            var reasons = BroodKey
                .InOrder(covariates.Positions.Keys)
                .Select(row => (readers[row].Contains(null) ? null : readers[row].FirstOrDefault(Unmatched), 1));
            Account(table, [.. reasons], $"missing a value, or {Unasked}", result);
        }
    }

    /// <param name="absent">What became of the rows that belong to none of the years.</param>
    private static void Account(Table table, (string? Reason, int Rows)[] years, string absent, AnalysisResult result)
    {
        var reasons = years
            .GroupBy(each => each.Reason, each => each.Rows)
            .Where(same => same.Key is not null)
            .Select(same => new RowsLeftOut(same.Key!, same.Sum()));
        result.Account(table, [new(absent, table.RowCount - years.Sum(each => each.Rows)), .. reasons]);
    }

    private double ResponseError(BroodKey year) => IsLog ? responses[year].LogError : responses[year].Error;

    /// <summary>Why the year of a stock is not fitted, or null if it is.</summary>
    private string? Reason(BroodKey year) =>
        !settings.Years.Contains(year.Year) ? Unasked
        : !stocks.TryGetValue(year, out var stock) || !responses.TryGetValue(year, out var response) ? Unmatched
        : stock.Value <= 0 ? "in a year whose stock is zero"
        : IsLog && response.Value <= 0 ? "in a year whose response is zero, which only the linear form can fit"
        : !double.IsFinite(stock.Value + stock.LogError + response.Value + ResponseError(year))
            ? "in a year whose estimate has no standard error"
        : !covariates.Has(year) ? "in a year that lacks a covariate"
        : null;
}
