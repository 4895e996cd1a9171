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
    private const int MostYears = 1_000;
    private const string Unasked = "outside the fitted years";
    private const string Unmatched = "in a year that lacks a stock or a response";

    private readonly StockRecruitSettings settings;
    private readonly YearlyCovariates covariates;
    private readonly Dictionary<int, Reading> stocks;
    private readonly Dictionary<int, Reading> responses;

    /// <param name="responses">By their own year, before the lag is taken off.</param>
    public Pairing(
        StockRecruitSettings settings, YearlyCovariates covariates, Dictionary<int, Reading> stocks, Dictionary<int, Reading> responses) =>
        (this.settings, this.covariates, this.stocks, this.responses) =
        (settings, covariates, stocks, responses.ToDictionary(each => each.Key - settings.Lag, each => each.Value));

    private bool IsLog => settings.Form != RecruitmentForm.Linear;

    /// <summary>One warning for each reason that a year with both a stock and a response is left out.</summary>
    private IEnumerable<Warning> Dropped => stocks.Keys.Order()
        .GroupBy(Reason)
        .Where(years => years.Key is not (null or Unasked or Unmatched))
        .Select(years =>
            new Warning(Warning.RowsDropped, $"Left out, as {years.Key}: the stock of {Warning.List(years.Select(year => $"{year}"))}."));

    /// <exception cref="AnalysisException">The years that are left cannot be fitted.</exception>
    public StockRecruitModel Build()
    {
        int[] years = [.. stocks.Keys.Where(year => Reason(year) is null).Order()];
        var least = covariates.Names.Count + 2;
        if (years.Length < least || years.Length > MostYears)
        {
            throw new AnalysisException($"A stock and its response are both usable in {Prose.Count(years.Length, "year")}, and this model "
                + $"takes from {least} to {MostYears:N0}. Check \"lag\" and \"years\". "
                + $"{string.Join(' ', Dropped.Select(each => each.Message))}".TrimEnd());
        }

        var broods =
            years.Select(year => new Brood(year, stocks[year].Value, stocks[year].LogError, responses[year].Value, ResponseError(year)));
        try
        {
            return new(settings.Form, new([.. broods], covariates.Code(years)));
        }
        catch (FormulaException error)
        {
            throw new AnalysisException($"The formula does not suit the years that have a stock and a response. {error.Message}");
        }
    }

    public void Account(Series stock, Series response, AnalysisResult result)
    {
        result.Warnings.AddRange(Dropped);
        Account(stock.Table?.Table, stocks.Keys, result);
        Account(response.Table?.Table, responses.Keys, result);
        Account(covariates.Table, [.. covariates.Positions.Keys], result, $"missing a value, or {Unasked}");
    }

    private void Account(Table? table, IReadOnlyCollection<int> years, AnalysisResult result, string absent = "missing a value")
    {
        if (table is not null)
        {
            var reasons = years.Order().Select(Reason).OfType<string>().CountBy(reason => reason);
            result.Account(
                table, [new(absent, table.RowCount - years.Count), .. reasons.Select(each => new RowsLeftOut(each.Key, each.Value))]);
        }
    }

    private double ResponseError(int year) => IsLog ? responses[year].LogError : responses[year].Error;

    /// <summary>Why the year of a stock is not fitted, or null if it is.</summary>
    private string? Reason(int year) =>
        !settings.Years.Contains(year) ? Unasked
        : !stocks.TryGetValue(year, out var stock) || !responses.TryGetValue(year, out var response) ? Unmatched
        : stock.Value <= 0 ? "in a year whose stock is zero"
        : IsLog && response.Value <= 0 ? "in a year whose response is zero, which only the linear form can fit"
        : !double.IsFinite(stock.Value + stock.LogError + response.Value + ResponseError(year))
            ? "in a year whose estimate has no standard error"
        : !covariates.Has(year) ? "in a year that lacks a covariate"
        : null;
}
