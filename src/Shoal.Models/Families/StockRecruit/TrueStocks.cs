using MathNet.Numerics.RootFinding;
using Shoal.Models.Formulas;

namespace Shoal.Models.StockRecruit;

/// <summary>What is known of one year's true log stock: a normal distribution.</summary>
public readonly record struct LogStock(double Mean, double Deviation);

/// <summary>
/// The true stocks, given their estimates. Estimates vary more than the truth does, which would flatten a curve fitted to them.
/// As in Fay and Herriot (1979), true log stock is normal about a regression on the covariates, with a variance that is found by
/// moments, so each estimate is drawn towards the regression in proportion to its error.
/// </summary>
public sealed class TrueStocks
{
    /// <summary>The accuracy of the log variance of true log stock, far beyond what the data say of it.</summary>
    private const double Tolerance = 1e-7;

    /// <summary>The least variance of true log stock, which keeps the weight of an exact stock finite.</summary>
    private const double MinVariance = 1e-8;

    internal TrueStocks(StockRecruitData data)
    {
        double[] logs = [.. data.Broods.Select(brood => Math.Log(brood.Stock))];
        double[] errors = [.. data.Broods.Select(brood => brood.StockError * brood.StockError)];
        if (errors.All(error => error == 0))
        {
            ByYear = [.. logs.Select(log => new LogStock(log, 0))];
            Reliability = 1;
            return;
        }

        var design = data.WithLevels();
        var freedom = Math.Max(1, logs.Length - design.ColumnCount);
        var maxVariance = 1 + (logs.Sum(log => Math.Pow(log - logs[0], 2)) / freedom);
        var variance =
            Excess(Math.Log(MinVariance)) <= 0
                ? MinVariance
                : Math.Exp(
                    Brent.FindRoot(Excess, Math.Log(MinVariance), Math.Log(maxVariance), Tolerance, maxIterations: 200)
                );
        double[] shrinkage = [.. errors.Select(error => error / (error + variance))];
        var residuals = Residuals(variance);
        ByYear =
        [
            .. shrinkage.Select(
                (share, t) => new LogStock(logs[t] - (share * residuals[t]), Math.Sqrt(share * variance))
            ),
        ];
        Reliability = 1 - shrinkage.Average();

        double[] Residuals(double spread) =>
            new LeastSquares(design, [.. errors.Select(error => 1 / (spread + error))]).Solve(logs).Residuals;

        double Excess(double logVariance)
        {
            var spread = Math.Exp(logVariance);
            return Residuals(spread).Zip(errors, (residual, error) => residual * residual / (spread + error)).Sum()
                - freedom;
        }
    }

    public IReadOnlyList<LogStock> ByYear { get; }

    /// <summary>The share of the estimates' variance, beyond what covariates explain, that is real; a mean over years.</summary>
    public double Reliability { get; }
}
