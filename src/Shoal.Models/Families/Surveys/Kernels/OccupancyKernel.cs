using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>The forward and backward recursions of a chain that is empty or occupied in each period.</summary>
internal sealed class OccupancyKernel<T> : SiteKernel<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>A logit is held within this, so that no probability is below 1e-131.</summary>
    private const double MaxLogit = 300;

    /// <summary>The periods' probabilities share one log until their product is this small, and the next might underflow it.</summary>
    private const double MinProduct = 1e-30;

    private readonly int periods;
    private readonly LaneRows<T> initial;
    private readonly LaneRows<T>? colonization;
    private readonly LaneRows<T>? persistence;
    private readonly Trials<T> firstVisits;
    private readonly Trials<T> laterVisits;
    private readonly Aligned<T> detected;

    /// <summary>At the latest point: by block, initial occupancy; by step, colonisation and persistence.</summary>
    private readonly Aligned<Chance> starts;
    private readonly Aligned<Chance> colonized;
    private readonly Aligned<Chance> persisting;

    private readonly Aligned<Period> chain;
    private readonly Aligned<T> scores;
    private readonly Aligned<T> contrasts;

    public OccupancyKernel(OccupancyModel model)
        : base(model, site => model.Survey.Layout.VisitsTo(site).Count)
    {
        var survey = model.Survey;
        var layout = survey.Layout;
        periods = layout.PeriodCount;
        initial = LaneRows<T>.OfSites(model.Parts[0], Sites);
        firstVisits = new(model.DetectionIn(0), Sites, 1, ListVisits);
        laterVisits = new(model.DetectionIn(1), Sites, periods - 1, (site, step, units) =>
            ListVisits(site, step + 1, units)
        );
        if (model.IsDynamic)
        {
            // A site whose seasons have ended repeats its row for some step: with no visits to follow, the step changes nothing.
            var any = model[ProcessNames.Persistence].Process.Units[0];
            UnitLister steps = (site, step, units) =>
                units.Add(layout.Seasons(site) is var own && step + 1 < own.Count ? own.First + step : any);
            colonization = new(model[ProcessNames.Colonization], Sites, periods - 1, steps);
            persistence = new(model[ProcessNames.Persistence], Sites, periods - 1, steps);
        }

        detected = Pack((site, period) => survey.Largest(layout.VisitsTo(site, period)), periods);
        starts = new(BlockCount, isPinned: false);
        colonized = new(BlockCount * (periods - 1), isPinned: false);
        persisting = new(BlockCount * (periods - 1), isPinned: false);
        chain = new(periods);
        scores = new(periods * Dimension);
        contrasts = new(2 * Dimension);

        void ListVisits(int site, int period, List<int> units)
        {
            var visits = layout.VisitsTo(site, period);
            for (var visit = visits.First; visit < visits.End; visit++)
            {
                // A miss is listed by its complement, and without a branch.
                units.Add(visit ^ -(survey.Responses[visit] > 0 ? 0 : 1));
            }
        }
    }

    /// <summary>In one pass these overlap, where within a block each would wait for the last.</summary>
    protected override void Prepare(ReadOnlySpan<double> point)
    {
        Predict(initial, starts.Span);
        Predict(colonization, colonized.Span);
        Predict(persistence, persisting.Span);
    }

    [MethodImpl(Compile.Kernel)]
    protected override T Add(int block)
    {
        var logLikelihood = Filter(block);
        Smooth(block);
        AddLogistic(initial, block, in starts[block], chain[0].State.Yes, 1);
        if (WantsHessian)
        {
            AddCovariance(block);
        }

        return logLikelihood;
    }

    [MethodImpl(Compile.Kernel)]
    private void Predict(LaneRows<T>? rows, Span<Chance> chances)
    {
        for (var group = 0; group < chances.Length; group++)
        {
            var logit = Lanes.Min(Lanes.Max(rows!.Predictor(group, Values), -MaxLogit), MaxLogit);
            chances[group] = Chance.From(1, LaneMath.InlineExp(logit), out _);
        }
    }

    private int StepOf(int block, int period) => (block * (periods - 1)) + period;

    [MethodImpl(Compile.Inline)]
    private Span<T> ScoreOf(int period) => scores.Span.Slice(period * Dimension, Dimension);

    private Trials<T> VisitsIn(int period) => period == 0 ? firstVisits : laterVisits;

    [MethodImpl(Compile.Kernel)]
    private T Filter(int block)
    {
        var state = starts[block];
        scores.Span.Clear();
        T logLikelihood = default;
        T product = 1;
        for (var period = 0; period < periods; period++)
        {
            var logVisits = VisitsIn(period).Add(block, Values, ScoreOf(period), Math.Max(0, period - 1));
            var isKnown = T.LessThan(0, detected[(block * periods) + period]);
            if (Lanes.Any(~isKnown))
            {
                state = Chance.From(~isKnown & state.No, state.Yes * T.Exp(~isKnown & logVisits), out var total);
                product *= total;
            }
            else
            {
                product *= state.Yes;
                state = new(0, 1);
            }

            logLikelihood += isKnown & logVisits;
            if (period + 1 == periods || Lanes.Any(T.LessThan(product, MinProduct)))
            {
                logLikelihood += T.Log(product);
                product = 1;
            }

            ref var now = ref chain[period];
            now.State = state;
            if (period + 1 < periods)
            {
                ref var arrives = ref colonized[StepOf(block, period)];
                ref var stays = ref persisting[StepOf(block, period)];
                now.BeforeEmpty = Chance.From(state.No * arrives.No, state.Yes * stays.No, out var empty);
                now.BeforeOccupied = Chance.From(state.No * arrives.Yes, state.Yes * stays.Yes, out var occupied);
                state = new(empty, occupied);
            }
        }

        return logLikelihood;
    }

    [MethodImpl(Compile.Kernel)]
    private void Smooth(int block)
    {
        for (var period = periods - 1; period >= 0; period--)
        {
            ref var now = ref chain[period];
            if (period + 1 < periods)
            {
                var next = chain[period + 1].State;
                var colonised = next.Yes * now.BeforeOccupied.No;
                var persisted = next.Yes * now.BeforeOccupied.Yes;
                now.State = new(
                    colonised + (next.No * now.BeforeEmpty.No),
                    persisted + (next.No * now.BeforeEmpty.Yes)
                );
                AddLogistic(
                    colonization!,
                    StepOf(block, period),
                    in colonized[StepOf(block, period)],
                    colonised,
                    now.State.No
                );
                AddLogistic(
                    persistence!,
                    StepOf(block, period),
                    in persisting[StepOf(block, period)],
                    persisted,
                    now.State.Yes
                );
            }

            Sums.AddGradient(now.State.Yes, ScoreOf(period));
            if (WantsHessian)
            {
                VisitsIn(period).AddHessian(block, now.State.Yes, Sums, Math.Max(0, period - 1));
            }

            if (States is not null)
            {
                Record(
                    block,
                    period,
                    0,
                    T.Select(T.LessThan(0, now.State.No), now.State.Yes, 1),
                    now.State.Yes * now.State.No
                );
            }
        }
    }

    /// <summary>Adds the derivatives of a logistic regression on expected successes out of expected attempts.</summary>
    [MethodImpl(Compile.Kernel)]
    private void AddLogistic(LaneRows<T> rows, int row, in Chance chance, T successes, T attempts)
    {
        Sums.AddGradient(successes - (attempts * chance.Yes), rows.Row(row), rows.First);
        if (WantsHessian)
        {
            Sums.AddOuter(-attempts * chance.Yes * chance.No, rows.Row(row), rows.First);
        }
    }

    /// <summary>
    /// Revealing the states from last to first splits the score's covariance into one term for each. The contrast is how much the
    /// expected score so far differs between an occupied and an empty site.
    /// </summary>
    [MethodImpl(Compile.Kernel)]
    private void AddCovariance(int block)
    {
        var contrast = contrasts.Span[..Dimension];
        var given = contrasts.Span[Dimension..];
        Derivatives<T>.AddScaled(ScoreOf(0)[initial.First..], 1, initial.Row(block));
        ScoreOf(0).CopyTo(contrast);
        for (var period = 0; period + 1 < periods; period++)
        {
            ref var now = ref chain[period];
            var step = StepOf(block, period);
            var next = chain[period + 1].State;
            var following = ScoreOf(period + 1);
            Derivatives<T>.AddScaled(following[colonization!.First..], 1, colonization.Row(step));
            for (var arrival = 0; arrival < 2; arrival++)
            {
                var (before, chance) = arrival == 0 ? (now.BeforeEmpty, next.No) : (now.BeforeOccupied, next.Yes);
                if (arrival == 0 && !Lanes.Any(T.LessThan(0, chance)))
                {
                    // Every site is known to be occupied next, which leaves no contrast to carry.
                    continue;
                }

                contrast.CopyTo(given);
                Derivatives<T>.AddScaled(
                    given[persistence!.First..],
                    arrival - persisting[step].Yes,
                    persistence.Row(step)
                );
                Derivatives<T>.AddScaled(
                    given[colonization.First..],
                    colonized[step].Yes - arrival,
                    colonization.Row(step)
                );
                AddVariance(chance * before.Yes * before.No, given);
                Derivatives<T>.AddScaled(following, arrival == 0 ? -before.Yes : before.Yes, given);
            }

            following.CopyTo(contrast);
        }

        AddVariance(chain[periods - 1].State.Yes * chain[periods - 1].State.No, contrast);
    }

    /// <summary>A state that a detection has settled in every lane adds nothing.</summary>
    [MethodImpl(Compile.Kernel)]
    private void AddVariance(T weight, ReadOnlySpan<T> contrast)
    {
        if (Lanes.Any(T.LessThan(0, weight)))
        {
            Sums.AddOuter(weight, contrast);
        }
    }

    /// <summary>A probability with its complement, so that neither loses digits near one.</summary>
    private readonly record struct Chance(T No, T Yes)
    {
        [MethodImpl(Compile.Inline)]
        public static Chance From(T no, T yes, out T total)
        {
            total = no + yes;
            var reciprocal = 1 / total;
            return new(no * reciprocal, yes * reciprocal);
        }
    }

    private struct Period
    {
        /// <summary>Occupancy given the visits so far, and after smoothing given them all.</summary>
        public Chance State;

        /// <summary>Occupancy in this period, given that the site is empty in the next.</summary>
        public Chance BeforeEmpty;

        /// <summary>Occupancy in this period, given that the site is occupied in the next.</summary>
        public Chance BeforeOccupied;
    }
}
