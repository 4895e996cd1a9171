using System.Runtime.CompilerServices;
using Shoal.Numerics.Simd;

namespace Shoal.Models.Surveys.Kernels;

/// <summary>A site's class is the outcome of two trials: whether it is occupied, and if so whether it is high.</summary>
internal sealed class MultistateKernel<T> : ClassKernel<T>
    where T : unmanaged, ILanes<T>
{
    private readonly Trials<T>[][] shares;

    public MultistateKernel(MultistateModel model)
        : base(model)
    {
        var occupied = Outcome(ProcessNames.Occupancy, true);
        shares =
        [
            [Outcome(ProcessNames.Occupancy, false)],
            [occupied, Outcome(ProcessNames.High, false)],
            [occupied, Outcome(ProcessNames.High, true)],
        ];

        Trials<T> Outcome(string process, bool success) =>
            new(model[process], Sites, 1, (site, _, units) => units.Add(success ? site : ~site));
    }

    [MethodImpl(Compile.Kernel)]
    protected override T AddShare(int block, int state, Span<T> score)
    {
        T sum = default;
        foreach (var trial in shares[state])
        {
            sum += trial.Add(block, Values, score);
        }

        return sum;
    }

    [MethodImpl(Compile.Kernel)]
    protected override void AddShareHessian(int block, int state, T weight)
    {
        foreach (var trial in shares[state])
        {
            trial.AddHessian(block, weight, Sums);
        }
    }
}
