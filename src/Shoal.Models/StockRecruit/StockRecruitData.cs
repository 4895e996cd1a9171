using Shoal.Models.Formulas;

namespace Shoal.Models.StockRecruit;

/// <summary>One year's stock, and the response that followed it.</summary>
/// <param name="Stock">Above zero.</param>
/// <param name="StockError">The standard error of log stock; zero where the stock is exact.</param>
/// <param name="ResponseError">The standard error of log response, or for the linear form of the response itself.</param>
public sealed record Brood(int Year, double Stock, double StockError, double Response, double ResponseError);

/// <summary>The data of a stock-recruit model.</summary>
/// <param name="Covariates">A row for each brood. The first column is the intercept.</param>
public sealed record StockRecruitData(IReadOnlyList<Brood> Broods, DesignMatrix Covariates);
