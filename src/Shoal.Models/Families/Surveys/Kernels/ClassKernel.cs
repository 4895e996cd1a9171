using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>A mixture over the classes that a site's records leave possible.</summary>
internal abstract class ClassKernel<T> : SiteKernel<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Trials<T>[][] visits;
    private readonly Aligned<T> highest;
    private readonly Aligned<T> weights;
    private readonly Aligned<T> scores;

    protected ClassKernel(ClassModel model)
        : base(model, site => model.Survey.Layout.VisitsTo(site).Count)
    {
        var survey = model.Survey;
        visits = new Trials<T>[model.Classes][];
        visits[0] = [];
        foreach (var state in Enumerable.Range(1, model.Classes - 1))
        {
            var (detection, extra) = model.DetectionOf(state);
            var rises = new Trials<T>(detection, Sites, 1, Rises(survey, 0, 1), extra);
            visits[state] =
                state == 1 ? [rises] : [rises, new(model[ProcessNames.Recognition], Sites, 1, Rises(survey, 1, state))];
        }

        highest = Pack((site, _) => survey.Largest(survey.Layout.VisitsTo(site)));
        weights = new(model.Classes);
        scores = new((model.Classes + 1) * Dimension);
    }

    [MethodImpl(Compile.Kernel)]
    protected sealed override T Add(int block)
    {
        scores.Span.Clear();
        T largest = double.NegativeInfinity;
        T total = default;
        for (var state = 0; state < visits.Length; state++)
        {
            var joint = AddShare(block, state, ScoreOf(state));
            foreach (var trials in visits[state])
            {
                joint += trials.Add(block, Values, ScoreOf(state));
            }

            weights[state] = T.Select(T.LessThan(state, highest[block]), double.NegativeInfinity, joint);
            largest = Lanes.Max(largest, weights[state]);
        }

        foreach (ref var weight in weights.Span)
        {
            total += weight = T.Exp(weight - largest);
        }

        var mean = ScoreOf(visits.Length);
        for (var state = 0; state < visits.Length; state++)
        {
            Derivatives<T>.AddScaled(mean, weights[state] /= total, ScoreOf(state));
        }

        Sums.AddGradient(1, mean);
        for (var state = 0; state < visits.Length && WantsHessian; state++)
        {
            AddHessian(block, state, mean);
        }

        for (var state = 0; state < visits.Length && States is not null; state++)
        {
            Record(
                block,
                0,
                state,
                state == 0 ? 1 - weights[0] : weights[state],
                weights[state] * (1 - weights[state])
            );
        }

        return largest + T.Log(total);
    }

    /// <summary>The log of a class's probability before any visit; writes its gradient into an empty score.</summary>
    protected abstract T AddShare(int block, int state, Span<T> score);

    /// <summary>Adds a multiple of the Hessian of what <see cref="AddShare"/> last gave for the class.</summary>
    protected abstract void AddShareHessian(int block, int state, T weight);

    /// <summary>Lists each visit's attempts to rise from the classes in a range, as far as it got.</summary>
    private static UnitLister Rises(Survey survey, int from, int below) =>
        (site, _, units) =>
        {
            var own = survey.Layout.VisitsTo(site);
            for (var visit = own.First; visit < own.End; visit++)
            {
                for (var reached = from; reached < below && reached <= survey.Responses[visit]; reached++)
                {
                    units.Add(survey.Responses[visit] > reached ? visit : ~visit);
                }
            }
        };

    private Span<T> ScoreOf(int state) => scores.Span.Slice(state * Dimension, Dimension);

    [MethodImpl(Compile.Kernel)]
    private void AddHessian(int block, int state, ReadOnlySpan<T> mean)
    {
        AddShareHessian(block, state, weights[state]);
        foreach (var trials in visits[state])
        {
            trials.AddHessian(block, weights[state], Sums);
        }

        Derivatives<T>.AddScaled(ScoreOf(state), -1, mean);
        Sums.AddOuter(weights[state], ScoreOf(state));
    }
}
