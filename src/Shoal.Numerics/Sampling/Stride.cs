using System.Numerics.Tensors;

namespace Shoal.Numerics.Sampling;

/// <summary>Where a <see cref="Stride"/> stands.</summary>
internal enum StrideState
{
    /// <summary>The point has moved, and needs its density and gradient.</summary>
    Waiting,

    /// <summary>The point is the next of the trajectory.</summary>
    Taken,

    /// <summary>A stride back from its end would not return to its start, so the trajectory must end here.</summary>
    OneWay,
}

/// <summary>
/// One step of a trajectory: a leapfrog step or, where the density curves too sharply for that, the fewest of 2, 4, 8... shorter ones
/// that keep the energy. So one step size serves both the mouth of a funnel and its neck. A split stride stands only if the way back
/// would be split alike. That keeps the map its own inverse under a change of direction, and so leaves the posterior as it is.
/// </summary>
internal sealed class Stride(int dimension)
{
    /// <summary>
    /// A tuned step changes the energy by about a half, so this is seldom passed by chance, and soon by a step that is unstable.
    /// </summary>
    private const double MaxEnergyChange = 2;

    private readonly DensityPoint origin = new(dimension);
    private readonly double[] originMomentum = new double[dimension];
    private DensityPoint point = new(0);
    private double[] momentum = [];
    private double length;
    private double originEnergy;
    private int maxHalvings;
    private int halvings;
    private int stepsLeft;

    /// <summary>While the way back is being tried, the halvings of the way out; otherwise zero.</summary>
    private int halvingsOut;

    /// <summary>That of the point, once the stride is taken.</summary>
    public double Energy { get; private set; }

    private double Step => length / (1 << halvings);

    public static double EnergyOf(DensityPoint point, double[] momentum) =>
        (0.5 * TensorPrimitives.SumOfSquares<double>(momentum)) - point.LogDensity;

    /// <summary>Starts to move a point and its momentum, in place.</summary>
    public void Begin(DensityPoint point, double[] momentum, double length, int maxHalvings)
    {
        this.point = point;
        this.momentum = momentum;
        this.length = length;
        this.maxHalvings = maxHalvings;
        halvingsOut = 0;
        SetOut();
    }

    /// <summary>Carries on once the point is evaluated.</summary>
    public StrideState Resume()
    {
        Kick();
        if (--stepsLeft > 0 && double.IsFinite(point.LogDensity))
        {
            return Drift();
        }

        Energy = EnergyOf(point, momentum);
        var change = Math.Abs(Energy - originEnergy);
        if (halvingsOut > 0)
        {
            return change <= MaxEnergyChange ? StrideState.OneWay : Halve();
        }

        if (!(change <= MaxEnergyChange) && halvings < maxHalvings)
        {
            return Halve();
        }

        if (halvings == 0 || !(change < NutsTrajectory.DivergentEnergy))
        {
            return StrideState.Taken;
        }

        halvingsOut = halvings;
        length = -length;
        return SetOut();
    }

    private StrideState SetOut()
    {
        origin.CopyFrom(point);
        momentum.CopyTo(originMomentum, 0);
        originEnergy = EnergyOf(point, momentum);
        halvings = 0;
        stepsLeft = 1;
        return Drift();
    }

    /// <summary>Goes back to the origin and tries shorter steps. On the way back the origin is the stride's end.</summary>
    private StrideState Halve()
    {
        point.CopyFrom(origin);
        originMomentum.CopyTo(momentum, 0);
        Energy = originEnergy;
        halvings++;
        stepsLeft = 1 << halvings;
        return halvings == halvingsOut ? StrideState.Taken : Drift();
    }

    private void Kick() => TensorPrimitives.MultiplyAdd<double>(point.Gradient, 0.5 * Step, momentum, momentum);

    private StrideState Drift()
    {
        Kick();
        TensorPrimitives.MultiplyAdd<double>(momentum, Step, point.Position, point.Position);
        return StrideState.Waiting;
    }
}
