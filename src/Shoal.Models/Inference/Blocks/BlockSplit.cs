namespace Shoal.Models.Inference;

/// <summary>A block's free parameters, by how they are found.</summary>
/// <param name="Solved">Its own, in closed form.</param>
/// <param name="Own">Its own, by a search.</param>
/// <param name="Shared">Those that other blocks depend on too.</param>
/// <param name="Places">Where each of those stands in <see cref="BlockSplit.Shared"/>.</param>
internal sealed record BlockPart(LikelihoodBlock Block, int[] Solved, int[] Own, int[] Shared, int[] Places);

/// <summary>A <see cref="BlockKernel"/>'s free parameters split among its blocks, with the point that they stand at.</summary>
internal sealed class BlockSplit
{
    /// <param name="held">By parameter, a value at which it is held, or null.</param>
    public BlockSplit(BlockKernel kernel, IReadOnlyList<double?> held)
    {
        Kernel = kernel;
        Values = new double[held.Count];
        Slopes = new double[held.Count];
        var users = new int[held.Count];
        foreach (var parameter in kernel.Blocks.SelectMany(block => block.Parameters))
        {
            users[parameter] += held[parameter] is null ? 1 : 0;
        }

        Shared = [.. Enumerable.Range(0, held.Count).Where(parameter => users[parameter] > 1)];
        Parts =
        [
            .. from block in kernel.Blocks
            let shared = Array.FindAll(block.Parameters, parameter => users[parameter] > 1)
            select new BlockPart(
                block,
                Array.FindAll(block.Parameters, parameter => users[parameter] == 1 && block.CanSolve(parameter)),
                Array.FindAll(block.Parameters, parameter => users[parameter] == 1 && !block.CanSolve(parameter)),
                shared,
                Array.ConvertAll(shared, parameter => Array.BinarySearch(Shared, parameter))
            ),
        ];
    }

    public BlockKernel Kernel { get; }

    /// <summary>Every parameter's present value.</summary>
    public double[] Values { get; }

    /// <summary>By parameter, the natural gradient of the block that was last evaluated.</summary>
    public double[] Slopes { get; }

    public int[] Shared { get; }

    public BlockPart[] Parts { get; }

    /// <summary>Some parameters' present values, on their search scales.</summary>
    public double[] Point(int[] variables) =>
        Array.ConvertAll(variables, variable => Kernel.Scales[variable].ToSearch(Values[variable]));

    /// <summary>Moves some parameters to a point on their search scales, and writes the slopes of those scales.</summary>
    public void Move(int[] variables, ReadOnlySpan<double> point, Span<double> slopes)
    {
        for (var i = 0; i < variables.Length; i++)
        {
            (Values[variables[i]], slopes[i]) = Kernel.Scales[variables[i]].FromSearch(point[i]);
        }
    }

    /// <summary>A block's log-likelihood. The solved parameters being at their best, its gradient is the profile's too.</summary>
    public double Evaluate(BlockPart part)
    {
        foreach (var parameter in part.Block.Parameters)
        {
            Slopes[parameter] = 0;
        }

        return part.Block.Evaluate(Values, part.Solved, Slopes);
    }

    /// <summary>The values of a block's parameters, to return to.</summary>
    public double[] Save(BlockPart part) => Array.ConvertAll(part.Block.Parameters, parameter => Values[parameter]);

    public void Restore(BlockPart part, double[] saved)
    {
        for (var i = 0; i < saved.Length; i++)
        {
            Values[part.Block.Parameters[i]] = saved[i];
        }
    }

    public bool HasSpike(IEnumerable<int> parameters, double[] gradient) =>
        parameters.Any(parameter => Kernel.Parameters[parameter].IsSpike(Values[parameter], gradient[parameter]));
}
