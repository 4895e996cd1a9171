using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Regional;

/// <summary>An offset plus a weighted sum of a few of a model's parameters.</summary>
internal readonly record struct LinearForm(double Offset, (int Parameter, double Weight)[] Terms)
{
    public static LinearForm Of(int parameter) => new(0, [(parameter, 1)]);

    /// <summary>A row of a predictor whose coefficients are the parameters in a range.</summary>
    public static LinearForm Of(Predictor predictor, int row, Range coefficients) => new(
        predictor.Offsets[row],
        [.. predictor.Rows[row].Select((weight, j) => (coefficients.Start.Value + j, weight)).Where(term => term.weight != 0)]);

    public Term At(ReadOnlySpan<Term> parameters)
    {
        Term sum = Offset;
        foreach (var (parameter, weight) in Terms)
        {
            sum += weight * parameters[parameter];
        }

        return sum;
    }

    public double At(ReadOnlySpan<double> parameters)
    {
        var sum = Offset;
        foreach (var (parameter, weight) in Terms)
        {
            sum += weight * parameters[parameter];
        }

        return sum;
    }
}
