namespace Shoal.Numerics.Derivatives;

/// <summary>
/// The derivatives of the latents' mode by the parameters. A latent moves only with the parameters of its own block, so
/// those that share no block are moved together, and many independent populations cost no more solves than one.
/// </summary>
internal static class ModeJacobian
{
    /// <summary>With fewer parameters than this, finding the blocks costs more than it saves.</summary>
    private const int MinBlockedDimension = 32;

    /// <summary>By latent, the parameters that can move its last mode, and its slopes by them.</summary>
    public static (int[] Parameters, double[] Slopes)[] Of(Laplace laplace, Predicate<int> isWanted)
    {
        var latentCount = laplace.Mode.Length;
        var all =
            laplace.Dimension < MinBlockedDimension
                ? [([.. Enumerable.Range(0, laplace.Dimension)], Enumerable.Range(0, latentCount))]
                : laplace.Blocks().Where(block => block.Latents.Any());
        (int[] Parameters, int[] Latents)[] blocks =
        [
            .. all.Select(block => (Array.FindAll(block.Parameters, isWanted), block.Latents.ToArray())),
        ];
        var rows = new (int[] Parameters, double[] Slopes)[latentCount];
        Array.Fill(rows, ([], []));
        foreach (var (parameters, latents) in blocks)
        {
            Array.ForEach(latents, latent => rows[latent] = (parameters, new double[parameters.Length]));
        }

        var uses = blocks
            .Index()
            .SelectMany(
                block => block.Item.Parameters.Index(),
                (block, own) => (Parameter: own.Item, Block: block.Index, Column: own.Index)
            )
            .ToLookup(use => use.Parameter);

        // A parameter takes the first colour after all those that its blocks have taken.
        var nextColours = new int[blocks.Length];
        var colours = new int[laplace.Dimension];
        foreach (var own in uses.OrderByDescending(own => own.Count()))
        {
            colours[own.Key] = own.Max(use => nextColours[use.Block]);
            foreach (var use in own)
            {
                nextColours[use.Block] = colours[own.Key] + 1;
            }
        }

        foreach (var colour in uses.GroupBy(own => colours[own.Key]))
        {
            var slope = laplace.ModeSlope([.. colour.Select(own => own.Key)]);
            foreach (var (_, block, column) in colour.SelectMany(own => own))
            {
                Array.ForEach(blocks[block].Latents, latent => rows[latent].Slopes[column] = slope[latent]);
            }
        }

        return rows;
    }
}
