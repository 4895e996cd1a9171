using System.Numerics.Tensors;
using Shoal.Numerics.Randomness;

namespace Shoal.Numerics.Sampling;

/// <summary>How one transition of a chain went.</summary>
/// <param name="Acceptance">The mean chance of accepting the points visited, which the step size is tuned by.</param>
/// <param name="Diverged">Whether the energy blew up, a sign of curvature too sharp for the step.</param>
public readonly record struct Transition(int Depth, int Steps, double Acceptance, bool Diverged);

/// <summary>
/// One chain's No-U-Turn transitions (Hoffman and Gelman 2014, in Betancourt's multinomial form) under a unit metric. It never calls
/// the density: it stops whenever it needs a gradient at <see cref="Tip"/>, so that several chains can share one SIMD evaluation.
/// </summary>
internal sealed class NutsTrajectory
{
    public const double DivergentEnergy = 1000;

    private readonly RandomStream random;
    private readonly Stride stride;
    private readonly Stretch whole;
    private readonly Stretch[] pending;
    private (DensityPoint Point, double[] Momentum) tip,
        tail;
    private double step,
        startEnergy,
        acceptance;
    private int depthLimit,
        depth,
        strides,
        stacked;
    private int maxHalvings,
        steps;

    public NutsTrajectory(int dimension, int maxDepth, RandomStream random)
    {
        this.random = random;
        whole = new(dimension);
        stride = new(dimension);
        pending = [.. Enumerable.Range(0, maxDepth + 1).Select(_ => new Stretch(dimension))];
        tip = (new(dimension), new double[dimension]);
        tail = (new(dimension), new double[dimension]);
    }

    /// <summary>The chain's current draw.</summary>
    public DensityPoint Draw => whole.Sample;

    /// <summary>The point whose density and gradient are needed next.</summary>
    public DensityPoint Tip => tip.Point;

    /// <summary>Starts a transition from <see cref="Draw"/>.</summary>
    /// <param name="halvings">How often a <see cref="Stride"/> may halve the step.</param>
    public void Begin(double stepSize, int maxDepth, int halvings)
    {
        for (var i = 0; i < tip.Momentum.Length; i++)
        {
            tip.Momentum[i] = tail.Momentum[i] = random.NextNormal();
        }

        tip.Point.CopyFrom(Draw);
        tail.Point.CopyFrom(Draw);
        step = stepSize;
        depthLimit = maxDepth;
        maxHalvings = halvings;
        startEnergy = Stride.EnergyOf(tip.Point, tip.Momentum);
        acceptance = 0;
        depth = strides = steps = stacked = 0;
        whole.Reset(tip.Point, tip.Momentum, logWeight: 0);
        ChooseDirection();
        stride.Begin(tip.Point, tip.Momentum, step, maxHalvings);
    }

    /// <summary>
    /// Carries on once <see cref="Tip"/> is evaluated. Returns the transition when it is over, and otherwise moves the tip.
    /// </summary>
    public Transition? Resume()
    {
        steps++;
        var state = stride.Resume();
        if (state == StrideState.Waiting)
        {
            return null;
        }

        strides++;
        if (state == StrideState.OneWay)
        {
            return Finish(diverged: false);
        }

        var logWeight = startEnergy - stride.Energy;
        if (!(logWeight is > -DivergentEnergy and < double.PositiveInfinity))
        {
            return Finish(diverged: true);
        }

        acceptance += Math.Exp(Math.Min(0, logWeight));
        pending[stacked++].Reset(tip.Point, tip.Momentum, logWeight);

        // Neighbouring stretches of one length merge, as in a binary counter, which builds the tree without recursion.
        for (; stacked > 1 && pending[stacked - 1].Length == pending[stacked - 2].Length; stacked--)
        {
            if (!pending[stacked - 2].Append(pending[stacked - 1], favourLater: false, random))
            {
                return Finish(diverged: false);
            }
        }

        if (pending[0].Length == whole.Length)
        {
            stacked = 0;
            depth++;
            if (!whole.Append(pending[0], favourLater: true, random) || depth == depthLimit)
            {
                return Finish(diverged: false);
            }

            ChooseDirection();
        }

        stride.Begin(tip.Point, tip.Momentum, step, maxHalvings);
        return null;
    }

    private Transition Finish(bool diverged) => new(depth, steps, acceptance / strides, diverged);

    private void ChooseDirection()
    {
        if (random.NextDouble() < 0.5)
        {
            (tip, tail) = (tail, tip);
            step = -step;
            whole.Reverse();
        }
    }

    /// <summary>Consecutive points of a trajectory: the momenta at its ends, their sum, and one point drawn from it by weight.</summary>
    private sealed class Stretch(int dimension)
    {
        private readonly double[] momentumSum = new double[dimension];
        private double[] first = new double[dimension],
            last = new double[dimension];
        private double logWeight;

        public DensityPoint Sample { get; private set; } = new(dimension);

        public int Length { get; private set; }

        public void Reset(DensityPoint point, ReadOnlySpan<double> momentum, double logWeight)
        {
            Sample.CopyFrom(point);
            momentum.CopyTo(first);
            momentum.CopyTo(last);
            momentum.CopyTo(momentumSum);
            this.logWeight = logWeight;
            Length = 1;
        }

        public void Reverse() => (first, last) = (last, first);

        /// <summary>Takes in the stretch that follows, and spoils it. False if together they have begun to turn back.</summary>
        public bool Append(Stretch later, bool favourLater, RandomStream random)
        {
            // Checking each half with one point of the other catches a turn that falls exactly at the join.
            var goesOn =
                Spreads(first, later.last, momentumSum, later.momentumSum)
                && (
                    Length == 1
                    || (
                        Spreads(first, later.first, momentumSum, later.first)
                        && Spreads(last, later.last, last, later.momentumSum)
                    )
                );
            var total =
                Math.Max(logWeight, later.logWeight) + Math.Log(1 + Math.Exp(-Math.Abs(logWeight - later.logWeight)));
            if (random.NextDouble() < Math.Exp(later.logWeight - (favourLater ? logWeight : total)))
            {
                (Sample, later.Sample) = (later.Sample, Sample);
            }

            TensorPrimitives.Add<double>(momentumSum, later.momentumSum, momentumSum);
            (last, later.last) = (later.last, last);
            logWeight = total;
            Length += later.Length;
            return goesOn;
        }

        private static bool Spreads(double[] start, double[] end, double[] sum, double[] moreSum) =>
            TensorPrimitives.Dot<double>(start, sum) + TensorPrimitives.Dot<double>(start, moreSum) > 0
            && TensorPrimitives.Dot<double>(end, sum) + TensorPrimitives.Dot<double>(end, moreSum) > 0;
    }
}
