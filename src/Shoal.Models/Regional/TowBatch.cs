using System.Runtime.CompilerServices;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Regional;

/// <summary>
/// One recording of <see cref="CatchFamily.Varying"/>. Its inputs are the log mean, the count, whether that is zero, and the shape.
/// </summary>
internal sealed class TowTape<T>
    where T : unmanaged, ILanes<T>
{
    public const int FirstShape = 3;

    public TowTape(CatchFamily family)
    {
        var tape = new Tape();
        var formula = tape.Compile(family.Varying(tape.Input(), tape.Input(), tape.Input(), [.. family.Shape.Select(_ => tape.Input())]));
        (Second, Third) = (new(formula), new(formula));
    }

    public Replay<Dual<T>> Second { get; }

    public Replay<Dual<Dual<T>>> Third { get; }
}

/// <summary>
/// The tows of one cohort in each lane, and their log-likelihood by cell as a function of its log abundance. Tows of a cell that are
/// alike in catch and capture share a slot, weighted by their number; a lane with fewer slots than its neighbours has weights of zero.
/// </summary>
internal sealed class TowBatch<T>
    where T : unmanaged, ILanes<T>
{
    private readonly RegionalLayout layout;
    private readonly TowTape<T> tape;
    private readonly int captureCount;
    private readonly int parameterCount;

    /// <summary>By cell, its first slot; and last, the number of slots.</summary>
    private readonly int[] firstSlots;
    private readonly Aligned<Slot> slots;
    private readonly Aligned<T> covariates;

    /// <summary>By cell and observation parameter, the derivatives in it of the cell's value, slope and bend.</summary>
    private readonly Aligned<Change> changes;

    public TowBatch(RegionalModel model, int[] cohorts, ILookup<int, int> towsByCell, TowTape<T> tape)
    {
        (layout, this.tape) = (model.Layout, tape);
        var (capture, cells) = (layout.Design.Capture, layout.Design.CellsPerCohort);
        (captureCount, parameterCount) = (capture.Names.Count, RegionalLayout.Positions(layout.Observation).Count());
        var alike = EqualityComparer<int>.Create(
            (a, b) => model.Observed[a] == model.Observed[b] && capture.Offsets[a] == capture.Offsets[b]
                && capture.Rows[a].SequenceEqual(capture.Rows[b]),
            tow => HashCode.Combine(model.Observed[tow], capture.Offsets[tow], capture.Rows[tow].Sum()));
        var kinds = Enumerable.Range(0, cells)
            .Select(cell => cohorts.Select(cohort => towsByCell[(cohort * cells) + cell].CountBy(tow => tow, alike).ToArray()).ToArray())
            .ToArray();

        firstSlots = new int[cells + 1];
        for (var cell = 0; cell < cells; cell++)
        {
            firstSlots[cell + 1] = firstSlots[cell] + kinds[cell].Max(lane => lane.Length);
        }

        (slots, covariates, changes) = (new(firstSlots[^1]), new(firstSlots[^1] * captureCount), new(cells * parameterCount));
        for (var cell = 0; cell < cells; cell++)
        {
            for (var lane = 0; lane < cohorts.Length; lane++)
            {
                foreach (var (position, (tow, number)) in kinds[cell][lane].Index())
                {
                    Fill(firstSlots[cell] + position, lane, number, model.Observed[tow], capture.Offsets[tow], capture.Rows[tow]);
                }
            }
        }
    }

    /// <summary>Takes the capture coefficients and the shape from the model's parameters.</summary>
    [MethodImpl(Compile.Kernel)]
    public void Load(ReadOnlySpan<double> parameters)
    {
        var coefficients = parameters[layout.Capture];
        for (var slot = 0; slot < slots.Length; slot++)
        {
            var sum = slots[slot].Offset;
            for (var j = 0; j < captureCount; j++)
            {
                sum = T.MultiplyAdd(covariates[(slot * captureCount) + j], coefficients[j], sum);
            }

            slots[slot].LogCapture = sum;
        }

        var shape = parameters[layout.Shape];
        for (var j = 0; j < shape.Length; j++)
        {
            tape.Second.Inputs[TowTape<T>.FirstShape + j] = shape[j];
            tape.Third.Inputs[TowTape<T>.FirstShape + j] = shape[j];
        }
    }

    /// <summary>A cell's log-likelihood, with its first two derivatives.</summary>
    [MethodImpl(Compile.Kernel)]
    public (T Value, T Slope, T Bend) Measure(int cell, T logAbundance)
    {
        var replay = tape.Second;
        var inputs = replay.Inputs;
        T value = default, slope = default, bend = default;
        foreach (ref readonly var slot in slots.Span[firstSlots[cell]..firstSlots[cell + 1]])
        {
            inputs[0] = new(logAbundance + slot.LogCapture, 1);
            inputs[1] = new(slot.Count, default);
            inputs[2] = new(slot.IsZero, default);
            replay.Forward();
            var derivative = replay.Backward()[0];
            value = T.MultiplyAdd(slot.Weight, replay.Output().Value, value);
            slope = T.MultiplyAdd(slot.Weight, derivative.Value, slope);
            bend = T.MultiplyAdd(slot.Weight, derivative.Slope, bend);
        }

        return (value, slope, bend);
    }

    /// <summary>A cell's third derivative. It also finds how the cell changes with the parameters, for <see cref="AddGradient"/>.</summary>
    [MethodImpl(Compile.Kernel)]
    public T Differentiate(int cell, T logAbundance)
    {
        var replay = tape.Third;
        var inputs = replay.Inputs;
        var sums = changes.Span.Slice(cell * parameterCount, parameterCount);
        sums.Clear();
        T third = default;
        for (var position = firstSlots[cell]; position < firstSlots[cell + 1]; position++)
        {
            ref readonly var slot = ref slots[position];
            inputs[0] = new(new(logAbundance + slot.LogCapture, 1), 1);
            inputs[1] = new(new(slot.Count, default), default);
            inputs[2] = new(new(slot.IsZero, default), default);
            replay.Forward();
            var derivatives = replay.Backward();
            third = T.MultiplyAdd(slot.Weight, derivatives[0].Slope.Slope, third);
            for (var j = 0; j < captureCount; j++)
            {
                sums[j].Add(slot.Weight * covariates[(position * captureCount) + j], in derivatives[0]);
            }

            for (var j = captureCount; j < parameterCount; j++)
            {
                sums[j].Add(slot.Weight, in derivatives[TowTape<T>.FirstShape + j - captureCount]);
            }
        }

        return third;
    }

    /// <summary>Adds to the gradient, given the derivatives of the integral in each cell's slope and bend.</summary>
    [MethodImpl(Compile.Kernel)]
    public void AddGradient(ReadOnlySpan<T> bySlope, ReadOnlySpan<T> byBend, Span<double> gradient)
    {
        for (var j = 0; j < parameterCount; j++)
        {
            T sum = default;
            for (var cell = 0; cell < bySlope.Length; cell++)
            {
                ref readonly var change = ref changes[(cell * parameterCount) + j];
                sum += change.Value + (bySlope[cell] * change.Slope) + (byBend[cell] * change.Bend);
            }

            gradient[layout.Observation][j] += Lanes.Sum(sum);
        }
    }

    public double[] SlopeChanges(int cell, int lane) =>
        [.. Enumerable.Range(cell * parameterCount, parameterCount).Select(i => changes[i].Slope.Lane(lane))];

    private void Fill(int position, int lane, int number, double count, double offset, double[] row)
    {
        ref var slot = ref slots[position];
        (slot.Weight.Lane(lane), slot.Count.Lane(lane), slot.IsZero.Lane(lane), slot.Offset.Lane(lane)) =
            (number, count, count == 0 ? 1 : 0, offset);
        for (var j = 0; j < captureCount; j++)
        {
            covariates[(position * captureCount) + j].Lane(lane) = row[j];
        }
    }

    private struct Slot
    {
        public T Weight, Count, IsZero, Offset, LogCapture;
    }

    private struct Change
    {
        public T Value, Slope, Bend;

        [MethodImpl(Compile.Inline)]
        public void Add(T weight, in Dual<Dual<T>> derivative)
        {
            Value = T.MultiplyAdd(weight, derivative.Value.Value, Value);
            Slope = T.MultiplyAdd(weight, derivative.Value.Slope, Slope);
            Bend = T.MultiplyAdd(weight, derivative.Slope.Slope, Bend);
        }
    }
}
