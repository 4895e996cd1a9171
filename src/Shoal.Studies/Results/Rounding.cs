using System.Globalization;

namespace Shoal.Studies.Results;

/// <summary>Writes an estimate and the ends of its interval with the digits that the interval supports.</summary>
internal readonly struct Rounding
{
    /// <summary>The interval reaches at least this many units of the last digit to its nearer end, and under ten times as many.</summary>
    private const double MinUnits = 3;

    /// <summary>A number below this power of ten, or above the next, is written with an exponent.</summary>
    private const int MinPlainPower = -4;
    private const int MaxPlainPower = 11;

    private const int DigitsWithoutInterval = 3;
    private const int MaxDigits = 6;

    /// <summary>The power of ten of the last digit.</summary>
    private readonly int place;

    private readonly int digits;
    private readonly double estimate;

    public Rounding(double value, double lower, double upper)
    {
        estimate = value;
        var reach = double.MinNumber(Math.Abs(value - lower), Math.Abs(upper - value));
        var size = Magnitude(value == 0 ? reach : value);
        var supported =
            reach > 0 && double.IsFinite(reach) ? Magnitude(reach / MinUnits) : size + 1 - DigitsWithoutInterval;

        // One digit would mislead in a fraction or a percentage, such as a growth of 0.9 for 0.855, or 20% for 15%.
        var needsTwo = (size == -1 && supported == size) || (size == 1 && supported >= size);
        place = Math.Max(size + 1 - MaxDigits, needsTwo ? size - 1 : supported);
        digits = Math.Max(2, size + 1 - place);
    }

    /// <summary>Whether the estimate is lost in its interval's last digit.</summary>
    public bool IsZero => Math.Abs(estimate) < Math.Pow(10, EstimatePlace) / 2;

    /// <summary>To the nearest ten, a percentage such as 5 would read as twice itself.</summary>
    private int EstimatePlace => place == 1 ? 0 : place;

    /// <summary>
    /// The estimate stops at the interval's last digit, and so may be zero. A far end gets no more significant digits
    /// than the estimate, unless it takes them to tell the two apart. No end rounds to zero, since its sign settles the direction.
    /// </summary>
    public string Write(double number)
    {
        if (!double.IsNormal(number))
        {
            return double.IsFinite(number) ? "0" : "n/a";
        }

        var size = Magnitude(number);
        var gap = Math.Abs(Math.Abs(number) - Math.Abs(estimate));
        if (gap == 0 && size < place)
        {
            return WriteTo(EstimatePlace, number);
        }

        var coarsest = Math.Min(size + 1 - digits, gap > 0 ? Magnitude(gap / MinUnits) : size);
        return WriteTo(Math.Min(size, Math.Max(place, coarsest)), number);
    }

    /// <param name="last">The power of ten of the last digit.</param>
    private static string WriteTo(int last, double number)
    {
        var unit = Math.Pow(10, last);

        // Adding zero drops the sign of a negative zero.
        var rounded = (Math.Round(number / unit, MidpointRounding.AwayFromZero) * unit) + 0.0;
        var size = Math.Max(last, Magnitude(number));
        return size is < MinPlainPower or > MaxPlainPower
            ? Prose.Number(rounded, size + 1 - last)
            : rounded.ToString($"N{Math.Max(0, -last)}", CultureInfo.InvariantCulture);
    }

    private static int Magnitude(double number) =>
        double.IsNormal(number) ? (int)Math.Floor(Math.Log10(Math.Abs(number))) : 0;
}
