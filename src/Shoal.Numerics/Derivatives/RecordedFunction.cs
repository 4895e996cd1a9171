using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>The first output of a formula, with its exact gradient and Hessian.</summary>
public sealed class RecordedFunction(Formula formula) : SmoothFunction
{
    private readonly Replay<Lanes1> values = new(formula);
    private Replay<Dual<Lanes4>>? slopes;

    public override int Dimension => formula.InputCount;

    public override bool HasExactHessian => true;

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        values.Load(point);
        values.Forward();
        values.Backward().CopyTo(gradient);
        return values.Output().Value;
    }

    /// <summary>Each lane carries one row.</summary>
    public override void Hessian(ReadOnlySpan<double> point, Span<double> hessian)
    {
        var n = Dimension;
        slopes ??= new(formula);
        for (var first = 0; first < n; first += Lanes4.Count)
        {
            slopes.Load(point, (input, lane) => input == first + lane ? 1 : 0);
            slopes.Forward();
            var rows = slopes.Backward();
            for (var lane = 0; lane < Math.Min(Lanes4.Count, n - first); lane++)
            {
                for (var j = 0; j < n; j++)
                {
                    hessian[((first + lane) * n) + j] = rows[j].SlopeIn(lane);
                }
            }
        }
    }
}
