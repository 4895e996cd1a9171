using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using Shoal.Numerics.Algebra;
using Shoal.Numerics.Derivatives;
using Shoal.Numerics.Simd;

namespace Shoal.Numerics.Factors;

/// <summary>
/// A sum of many small factors of parameters and latent variables, compiled for its derivatives to the third order:
/// <code>f = c'(p, u) + sum over k of factor[k](A[k] p + Z[k] u)</code>
/// Here p is the parameters with their hoisted functions, and u the latents. Each factor is differentiated only by its
/// few arguments, and all the factors of one <see cref="Shape"/> at once. The Hessian by the latents is Z'WZ, on a pattern
/// that is found once. An instance serves one thread.
/// </summary>
internal sealed class FactorGraph
{
    private readonly int parameterCount;
    private readonly Workspace workspace = new();
    private readonly Shape[] fixedShapes;
    private readonly Shape[] latentShapes;

    /// <summary>A and Z, with a row for each argument of each factor.</summary>
    private readonly SparseRows fixedRows = new();
    private readonly SparseRows latentRows = new();

    /// <summary>From each second derivative of each factor to the entries of -f'' that it adds to.</summary>
    private readonly SparseRows hessianRows = new();

    private readonly double[] fixedWeights;
    private readonly double[] latentWeights;
    private readonly double[] fixedLeaves;
    private readonly double[] fixedGradient;
    private readonly Formula hoistedFormula;
    private readonly Replay<Lanes1> hoisted;
    private double fixedValue;

    /// <param name="formula">Its inputs are the parameters and then the latents.</param>
    /// <param name="factors">The slots whose sum is f.</param>
    public FactorGraph(Formula formula, int parameterCount, IEnumerable<int> factors)
    {
        this.parameterCount = parameterCount;
        var forms = new LinearForms(formula, parameterCount);
        fixedWeights = new double[forms.FixedLeafCount];
        fixedLeaves = new double[forms.FixedLeafCount];
        fixedGradient = new double[forms.FixedLeafCount];
        latentWeights = new double[formula.InputCount - parameterCount];
        hoistedFormula = forms.Hoisted();
        hoisted = new(hoistedFormula);

        var allLatentRows = new SparseRows();
        var shapes = GroupByShape(formula, forms, factors, allLatentRows);
        Array.ForEach(shapes, shape => shape.Prepare(workspace));
        workspace.Allocate();
        fixedShapes = Array.FindAll(shapes, shape => shape.LatentArguments.Length == 0);
        latentShapes = Array.FindAll(shapes, shape => shape.LatentArguments.Length > 0);
        foreach (var shape in shapes)
        {
            Place(shape, allLatentRows);
        }

        Cholesky = HessianPattern.Map(latentShapes, allLatentRows, latentWeights.Length, hessianRows);
    }

    /// <summary>Has the pattern of -f'' by the latents.</summary>
    public SparseCholesky Cholesky { get; }

    public bool IsQuadratic => Array.TrueForAll(latentShapes, shape => shape.IsQuadratic);

    /// <summary>Does all that does not depend on the latents.</summary>
    public void SetParameters(ReadOnlySpan<double> parameters)
    {
        hoisted.Load(parameters);
        hoisted.Forward();
        parameters.CopyTo(fixedLeaves);
        for (var output = 0; output < hoistedFormula.OutputCount; output++)
        {
            fixedLeaves[parameterCount + output] = hoisted.Output(output).Value;
        }

        fixedLeaves[^1] = 1;
        fixedRows.Multiply(fixedLeaves, workspace[Region.FixedParts]);
        workspace[Region.FixedParts].CopyTo(workspace[Region.Arguments]);
        fixedValue = Dot(fixedWeights, fixedLeaves);
        foreach (var shape in fixedShapes)
        {
            shape.Gradient.Run();
            fixedValue += shape.Total();
        }
    }

    /// <summary>f at these latents. The methods below work at the last such point.</summary>
    /// <param name="gradient">Receives the gradient by the latents.</param>
    public double SetLatents(ReadOnlySpan<double> latents, Span<double> gradient)
    {
        latentRows.Multiply(latents, workspace[Region.Arguments], workspace[Region.FixedParts]);
        var value = fixedValue + Dot(latentWeights, latents);
        foreach (var shape in latentShapes)
        {
            shape.Newton.Run();
            value += shape.Total();
        }

        latentWeights.CopyTo(gradient);
        latentRows.AddTransposed(workspace[Region.Gradient], gradient);
        return value;
    }

    /// <summary>Writes H = -f'' by the latents, in the layout of <see cref="Cholesky"/>.</summary>
    public void Precision(Span<double> entries)
    {
        entries.Clear();
        hessianRows.AddTransposed(workspace[Region.Hessian], entries);
    }

    /// <summary>Differentiates g = f + the sum of weights times entries of H. This writes its gradient by the latents.</summary>
    public void WeightedGradient(ReadOnlySpan<double> weights, Span<double> byLatents)
    {
        hessianRows.Multiply(weights, workspace[Region.Weights]);
        Array.ForEach(latentShapes, shape => shape.Gradient.Run());
        latentWeights.CopyTo(byLatents);
        latentRows.AddTransposed(workspace[Region.Gradient], byLatents);
    }

    /// <summary>After <see cref="WeightedGradient"/>: the gradient by the parameters of g + direction' (df / du).</summary>
    public void ParameterGradient(ReadOnlySpan<double> direction, Span<double> gradient)
    {
        latentRows.Multiply(direction, workspace[Region.Direction]);
        Array.ForEach(latentShapes, shape => shape.AlongLatents.Run());
        TensorPrimitives.Add(workspace[Region.Gradient], workspace[Region.Change], workspace[Region.Direction]);
        fixedWeights.CopyTo(fixedGradient);
        fixedRows.AddTransposed(workspace[Region.Direction], fixedGradient);
        var throughHoisted = hoisted.Backward(
            MemoryMarshal.Cast<double, Lanes1>(fixedGradient.AsSpan(parameterCount..^1))
        );
        for (var i = 0; i < parameterCount; i++)
        {
            gradient[i] = fixedGradient[i] + throughHoisted[i].Value;
        }
    }

    /// <summary>How the gradient by the latents changes as some parameters rise together.</summary>
    public double[] MixedDerivative(int[] parameters)
    {
        var slopes = new double[fixedLeaves.Length];
        Array.ForEach(parameters, parameter => slopes[parameter] = 1);
        hoisted.Tangents(parameters, MemoryMarshal.Cast<double, Lanes1>(slopes.AsSpan(parameterCount..^1)));
        fixedRows.Multiply(slopes, workspace[Region.Direction]);
        Array.ForEach(latentShapes, shape => shape.AlongParameters.Run());
        var change = new double[latentWeights.Length];
        latentRows.AddTransposed(workspace[Region.Change], change);
        return change;
    }

    /// <summary>
    /// The parameters of each independent part: a factor or hoisted function without latents, or a block of factors that
    /// latents join. With the latents integrated out, two parameters have a cross derivative only within a part.
    /// </summary>
    public IEnumerable<int[]> ParameterCliques() =>
        Blocks().Select(block => block.Parameters).Concat(hoistedFormula.InputsOfOutputs());

    /// <summary>The sets of factors that latents join, each by the parameters and latents that it reads.</summary>
    public IEnumerable<(int[] Parameters, IEnumerable<int> Latents)> Blocks()
    {
        var hoistedInputs = hoistedFormula.InputsOfOutputs();
        Shape[] shapes = [.. fixedShapes, .. latentShapes];
        var members = shapes
            .SelectMany(shape => shape.FirstRows, (shape, first) => (Shape: shape, FirstRow: first))
            .ToList();
        var blocks = new DisjointSets(members.Count + latentWeights.Length);
        var latentRow = 0;
        foreach (var (member, (shape, _)) in members.Index())
        {
            for (var end = latentRow + shape.LatentArguments.Length; latentRow < end; latentRow++)
            {
                foreach (var latent in latentRows.Columns(latentRow))
                {
                    blocks.Union(member, members.Count + latent);
                }
            }
        }

        Dictionary<int, HashSet<int>> leavesByBlock = [];
        foreach (var (member, (shape, firstRow)) in members.Index())
        {
            var leaves = CollectionsMarshal.GetValueRefOrAddDefault(leavesByBlock, blocks.Find(member), out _) ??= [];
            for (var row = firstRow; row < firstRow + shape.ArgumentCount; row++)
            {
                foreach (var leaf in fixedRows.Columns(row))
                {
                    leaves.Add(leaf);
                }
            }
        }

        var latentsByBlock = Enumerable
            .Range(0, latentWeights.Length)
            .ToLookup(latent => blocks.Find(members.Count + latent));
        return leavesByBlock.Select(block =>
            (block.Value.SelectMany(ParametersOf).Distinct().ToArray(), latentsByBlock[block.Key])
        );

        IEnumerable<int> ParametersOf(int leaf) =>
            leaf < parameterCount ? [leaf] : hoistedInputs.ElementAtOrDefault(leaf - parameterCount) ?? [];
    }

    /// <summary>A leaf that nothing weighs may be infinite, as the log of a parameter at zero is.</summary>
    private static double Dot(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        var sum = 0.0;
        for (var i = 0; i < weights.Length; i++)
        {
            sum += weights[i] == 0 ? 0 : weights[i] * values[i];
        }

        return sum;
    }

    /// <summary>Adds each factor's linear terms to c, and its arguments to A and to <paramref name="allLatentRows"/>.</summary>
    private Shape[] GroupByShape(Formula formula, LinearForms forms, IEnumerable<int> factors, SparseRows allLatentRows)
    {
        var tracer = new FactorTracer(formula, forms);
        Dictionary<int[], Shape> shapes = new(new CodeComparer());
        var byCode = shapes.GetAlternateLookup<ReadOnlySpan<int>>();
        List<(int Slot, double Weight)> latentTerms = [];
        List<(int Slot, double Weight)> fixedTerms = [];
        foreach (var (root, repeats) in factors.CountBy(root => root))
        {
            foreach (var (slot, once) in forms.Sweep(root))
            {
                var weight = once * repeats;
                if (!forms.IsAffine(slot))
                {
                    (forms.IsLatent(slot) ? latentTerms : fixedTerms).Add((slot, weight));
                }
                else if (forms.IsLatent(slot))
                {
                    latentWeights[slot - parameterCount] += weight;
                }
                else
                {
                    var (leaf, multiple) = forms.FixedLeaf(slot, weight);
                    fixedWeights[leaf] += multiple;
                }
            }

            // Apart, the terms without latents are computed once, and not at every step to the mode.
            AddFactor(latentTerms);
            AddFactor(fixedTerms);
        }

        return [.. shapes.Values];

        void AddFactor(List<(int Slot, double Weight)> terms)
        {
            if (terms.Count == 0)
            {
                return;
            }

            tracer.Trace(terms);
            if (!byCode.TryGetValue(CollectionsMarshal.AsSpan(tracer.Code), out var shape))
            {
                int[] code = [.. tracer.Code];
                shape = shapes[code] = new(code, tracer.Arguments.Count);
            }

            shape.Add(fixedRows.RowCount, tracer.Constants);
            tracer.Arguments.ForEach(AddRow);
            terms.Clear();
        }

        void AddRow(int argument)
        {
            foreach (var (slot, weight) in forms.Sweep(argument))
            {
                if (forms.IsLatent(slot))
                {
                    allLatentRows.Add(slot - parameterCount, weight);
                }
                else
                {
                    var (leaf, multiple) = forms.FixedLeaf(slot, weight);
                    fixedRows.Add(leaf, multiple);
                }
            }

            fixedRows.EndRow();
            allLatentRows.EndRow();
        }
    }

    /// <summary>Gives each argument of a shape's members its position, and each latent one its row of Z.</summary>
    private void Place(Shape shape, SparseRows allLatentRows)
    {
        foreach (var (member, firstRow) in shape.FirstRows.Index())
        {
            for (var argument = 0; argument < shape.ArgumentCount; argument++)
            {
                fixedRows.Positions[firstRow + argument] = shape.ArgumentAt(argument) + member;
            }

            foreach (var argument in shape.LatentArguments)
            {
                var columns = allLatentRows.Columns(firstRow + argument);
                var values = allLatentRows.Values(firstRow + argument);
                for (var i = 0; i < columns.Length; i++)
                {
                    latentRows.Add(columns[i], values[i]);
                }

                latentRows.EndRow(shape.ArgumentAt(argument) + member);
            }
        }
    }

    private sealed class CodeComparer : IEqualityComparer<int[]>, IAlternateEqualityComparer<ReadOnlySpan<int>, int[]>
    {
        public bool Equals(int[]? x, int[]? y) => x.AsSpan().SequenceEqual(y);

        public bool Equals(ReadOnlySpan<int> alternate, int[] other) => alternate.SequenceEqual(other);

        public int GetHashCode(int[] code) => GetHashCode(code.AsSpan());

        public int GetHashCode(ReadOnlySpan<int> alternate)
        {
            HashCode hash = default;
            hash.AddBytes(MemoryMarshal.AsBytes(alternate));
            return hash.ToHashCode();
        }

        public int[] Create(ReadOnlySpan<int> alternate) => alternate.ToArray();
    }
}
