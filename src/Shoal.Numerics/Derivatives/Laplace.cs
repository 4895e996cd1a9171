using System.Numerics.Tensors;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Randomness;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Derivatives;

/// <summary>
/// The log of the integral of exp(f(parameters, latents)) over the latents, by Laplace's approximation with the full Hessian:
/// f + n log(2 pi) / 2 - log det(H) / 2 at the latents' mode, where H = -f''. It is exact when f is quadratic in them.
/// </summary>
/// <remarks>
/// H is banded when each latent interacts only with those declared near it. Columns a band apart then share a direction
/// (a colour), so the cost is linear in the number of latents. The gradient is exact, third derivatives included.
/// </remarks>
public sealed class Laplace : SmoothFunction
{
    private const int MostSteps = 200;

    private readonly int parameterCount;
    private readonly int latentCount;
    private readonly int colours;
    private readonly double[] guess;
    private readonly double[] point;
    private readonly double[] bestMode;
    private readonly double[] jointGradient;
    private readonly double[] step;
    private readonly double[] determinantGradient;
    private readonly BandMatrix curvature;
    private readonly BandMatrix inverse;
    private readonly Replay<Lanes1> values;
    private readonly Replay<Dual<Lanes4>> second;
    private readonly Lazy<Replay<Dual<Dual<Lanes4>>>> third;
    private double bestValue = double.NegativeInfinity;

    /// <param name="joint">f, whose inputs are the parameters and then the latents.</param>
    /// <param name="guess">Where the first search for the latents' mode starts.</param>
    public Laplace(Formula joint, ReadOnlySpan<double> guess)
    {
        (latentCount, parameterCount) = (guess.Length, joint.InputCount - guess.Length);
        (var bandwidth, IsExact) = joint.Structure(parameterCount);
        colours = Math.Min((2 * bandwidth) + 1, latentCount);
        (this.guess, bestMode, step) = (guess.ToArray(), guess.ToArray(), new double[latentCount]);
        (point, jointGradient, determinantGradient) =
            (new double[joint.InputCount], new double[joint.InputCount], new double[joint.InputCount]);
        (curvature, Factor, inverse) = (new(latentCount, bandwidth), new(latentCount, bandwidth), new(latentCount, bandwidth));
        (values, second, third) = (new(joint), new(joint), new(() => new(joint)));
    }

    public override int Dimension => parameterCount;

    /// <summary>Whether the latents are normal given the parameters, which makes the approximation exact.</summary>
    public bool IsExact { get; }

    /// <summary>The latents' mode at the last parameters.</summary>
    public Span<double> Mode => point.AsSpan(parameterCount);

    /// <summary>The Cholesky factor of H at the last parameters.</summary>
    internal BandMatrix Factor { get; }

    public override double Evaluate(ReadOnlySpan<double> point, Span<double> gradient)
    {
        var value = FindMode(point);
        if (double.IsNaN(value))
        {
            return value;
        }

        // The determinant moves with the parameters both directly and through the mode.
        DifferentiateDeterminant();
        var throughMode = determinantGradient.AsSpan(parameterCount);
        Factor.Solve(throughMode);
        second.Load(this.point, (input, _) => input < parameterCount ? 0 : determinantGradient[input]);
        second.Forward();
        var mixed = second.Backward();
        for (var i = 0; i < parameterCount; i++)
        {
            gradient[i] = jointGradient[i] + determinantGradient[i] + mixed[i].SlopeIn(0);
        }

        return value;
    }

    /// <summary>Sets <see cref="Mode"/> and <see cref="Factor"/>, and returns the value alone: NaN if there is no proper mode.</summary>
    public double FindMode(ReadOnlySpan<double> parameters)
    {
        parameters.CopyTo(point);
        var joint = Climb(bestMode);
        joint = double.IsNaN(joint) && bestValue > double.NegativeInfinity ? Climb(guess) : joint;
        var value = joint + (latentCount * Special.HalfLogTwoPi) - Factor.LogDiagonal();
        if (value > bestValue && !IsExact)
        {
            bestValue = value;
            Mode.CopyTo(bestMode);
        }

        return value;
    }

    /// <summary>A draw of the latents from their normal approximation at the last parameters.</summary>
    public double[] Draw(RandomStream random)
    {
        double[] latents = [.. guess.Select(_ => random.NextNormal())];
        Factor.SolveTransposed(latents);
        TensorPrimitives.Add(latents, Mode, latents);
        return latents;
    }

    /// <summary>How the last mode moves with one parameter.</summary>
    public double[] ModeSlope(int parameter)
    {
        second.Load(point, (input, _) => input == parameter ? 1 : 0);
        second.Forward();
        var mixed = second.Backward();
        var slope = new double[latentCount];
        for (var i = 0; i < latentCount; i++)
        {
            slope[i] = mixed[parameterCount + i].SlopeIn(0);
        }

        Factor.Solve(slope);
        return slope;
    }

    /// <summary>The variances of another formula's outputs given the last parameters, to first order about the mode.</summary>
    /// <param name="outputs">A formula with the same inputs as f.</param>
    public double[] Variances(Formula outputs) => new LatentVariances(outputs, point, Factor).ByOutput();

    /// <summary>Newton's method, with a ridge where f is not concave. Returns f at the mode.</summary>
    private double Climb(double[] start)
    {
        start.CopyTo(Mode);
        var value = Joint();
        var lastGain = double.PositiveInfinity;
        for (var iteration = 0; iteration < MostSteps && double.IsFinite(value); iteration++)
        {
            MeasureCurvature();
            var ridge = 0.0;
            while (!curvature.TryFactor(Factor, ridge))
            {
                ridge = Math.Max(1e-3, 10 * ridge);
                if (ridge > 1e20)
                {
                    return double.NaN;
                }
            }

            jointGradient.AsSpan(parameterCount).CopyTo(step);
            Factor.Solve(step);
            var gain = Enumerable.Range(0, latentCount).Sum(i => step[i] * jointGradient[parameterCount + i]);

            // Convergence is quadratic, so the step after a gain of 1e-10 reaches rounding error.
            if (ridge == 0 && (gain < 1e-20 || lastGain < 1e-10))
            {
                return value;
            }

            value = Advance(value);
            lastGain = ridge == 0 ? gain : double.PositiveInfinity;
            if (IsExact && ridge == 0)
            {
                return value;
            }
        }

        return double.NaN;
    }

    /// <summary>Moves along the step, halving it until f does not fall.</summary>
    private double Advance(double value)
    {
        var from = Mode.ToArray();
        for (var length = 1.0; length > 1e-12; length /= 2)
        {
            for (var i = 0; i < latentCount; i++)
            {
                Mode[i] = from[i] + (length * step[i]);
            }

            var next = Joint();
            if (next >= value - (1e-11 * (1 + Math.Abs(value))))
            {
                return next;
            }
        }

        return double.NaN;
    }

    private double Joint()
    {
        values.Load(point);
        values.Forward();
        values.Backward().CopyTo(jointGradient);
        return values.Output().Value;
    }

    private void MeasureCurvature()
    {
        for (var first = 0; first < colours; first += Lanes4.Count)
        {
            second.Load(point, (input, lane) => input >= parameterCount && (input - parameterCount) % colours == first + lane ? 1 : 0);
            second.Forward();
            var products = second.Backward()[parameterCount..];
            for (var row = 0; row < latentCount; row++)
            {
                for (var lane = 0; lane < Lanes4.Count; lane++)
                {
                    if (Partner(row, first + lane) is { } column && column <= row)
                    {
                        curvature[row, column] = -products[row].SlopeIn(lane);
                    }
                }
            }
        }
    }

    /// <summary>The gradient of -log det(H) / 2 over all inputs: half the sum over i and j of inverse(H)[i, j] f'''[i, j, input].</summary>
    private void DifferentiateDeterminant()
    {
        Factor.InvertWithinBand(inverse);
        Array.Clear(determinantGradient);
        var replay = third.Value;
        for (var first = 0; first < colours; first += Lanes4.Count)
        {
            for (var input = 0; input < point.Length; input++)
            {
                var row = input - parameterCount;
                Lanes4 colour = default, weight = default;
                for (var lane = 0; row >= 0 && lane < Lanes4.Count; lane++)
                {
                    colour.Lane(lane) = row % colours == first + lane ? 1 : 0;
                    weight.Lane(lane) = Partner(row, first + lane) is { } column ? inverse[row, column] : 0;
                }

                replay.Inputs[input] = new(new(point[input], colour), new(weight, default));
            }

            replay.Forward();
            var sums = replay.Backward();
            for (var input = 0; input < point.Length; input++)
            {
                determinantGradient[input] += 0.5 * Lanes.Sum(sums[input].Slope.Slope);
            }
        }
    }

    /// <summary>The one column of this colour within the row's band, if there is any.</summary>
    private int? Partner(int row, int colour)
    {
        var lowest = Math.Max(0, row - curvature.Bandwidth);
        var column = lowest + ((colour - (lowest % colours) + colours) % colours);
        return colour < colours && column < latentCount && column <= row + curvature.Bandwidth ? column : null;
    }
}
