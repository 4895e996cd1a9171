using Shoal.Numerics.Derivatives;

namespace Shoal.Models.Formulas;

/// <summary>Why a row could not be coded: a missing value, a value such as log(0), or a level that was not fitted.</summary>
/// <param name="Variable">The column to blame, if there is one.</param>
public sealed record DesignFlaw(int Row, string? Variable, string Message);

/// <summary>The coded rows of a formula. Row i's linear predictor is offset[i] + sum(row[i] * coefficients).</summary>
/// <param name="values">By rows.</param>
/// <param name="offsets">By row; NaN in a row with a flaw.</param>
public sealed class DesignMatrix(IReadOnlyList<string> names, double[] values, double[] offsets)
{
    public IReadOnlyList<string> Names => names;

    public int RowCount => offsets.Length;

    public int ColumnCount { get; } = names.Count;

    public IReadOnlyList<DesignFlaw> Flaws { get; init; } = [];

    /// <summary>The random terms, which <see cref="LinearPredictor"/> adds to the rest.</summary>
    internal IReadOnlyList<RandomTerm> RandomTerms { get; init; } = [];

    /// <summary>Where the rows were given their random effects, the rows as they were before.</summary>
    private DesignMatrix? Unconditional { get; init; }

    /// <summary>Those effects.</summary>
    private Term[]? Effects { get; init; }

    /// <summary>By row, what its random effects add, while a statement is recorded and they are unknowns.</summary>
    private Term[]? UnknownEffects { get; init; }

    public ReadOnlySpan<double> Row(int row) => values.AsSpan(row * ColumnCount, ColumnCount);

    /// <summary>All the rows, one after another.</summary>
    internal ReadOnlySpan<double> Cells => values;

    internal ReadOnlySpan<double> Offsets => offsets;

    internal double Offset(int row) => offsets[row];

    /// <summary>The rows with these random effects in their predictors. Known effects become part of the offsets.</summary>
    /// <param name="effects">In the order of <see cref="LinearPredictor.Effects"/>.</param>
    internal DesignMatrix Given(Term[] effects)
    {
        var rows = Unconditional ?? this;
        Term[] added = [.. Enumerable.Range(0, RowCount).Select(row => LinearPredictor.EffectsAt(rows, row, effects))];
        var areKnown = Array.TrueForAll(added, each => each.IsKnown);
        return new(names, values, [.. added.Select((each, row) => rows.Offset(row) + (areKnown ? each.Value : 0))])
        {
            Flaws = Flaws,
            RandomTerms = RandomTerms,
            Unconditional = rows,
            Effects = effects,
            UnknownEffects = areKnown ? null : added,
        };
    }

    /// <summary>The rows with whatever effects other rows of the same formula were given.</summary>
    internal DesignMatrix GivenAs(DesignMatrix other) => other.Effects is { } effects ? Given(effects) : this;

    /// <summary>For a model in which each row has a normal error of its own, why a random term cannot be estimated.</summary>
    /// <param name="row">What a row is, such as "cohort".</param>
    /// <param name="error">What the model calls that error.</param>
    internal string? ConfoundedWith(string row, string error) =>
        RandomTerms.FirstOrDefault(term => term.Levels.Count == RowCount && term.Names.Contains(Design.Intercept))
            is { } term
            ? $"The grouping {term.Grouping} has one level for each {row}, so its effects cannot be told from the {error}. "
                + "Remove the term."
            : null;

    /// <summary>The rows without their random terms, as for a typical level of every grouping.</summary>
    internal DesignMatrix AtPopulationLevel() =>
        Unconditional?.AtPopulationLevel() ?? new(names, values, offsets) { Flaws = Flaws };

    /// <summary>The offsets and the random terms alone, for a model that holds the columns in a way of its own.</summary>
    internal DesignMatrix WithoutColumns() => new([], [], offsets) { Flaws = Flaws, RandomTerms = RandomTerms };

    internal double Predictor(int row, ReadOnlySpan<double> coefficients)
    {
        var sum = offsets[row];
        for (var column = 0; column < ColumnCount; column++)
        {
            sum += values[(row * ColumnCount) + column] * coefficients[column];
        }

        return sum;
    }

    internal Term Predictor(int row, ReadOnlySpan<Term> coefficients)
    {
        var sum = offsets[row] + (UnknownEffects?[row] ?? 0);
        for (var column = 0; column < ColumnCount; column++)
        {
            sum += values[(row * ColumnCount) + column] * coefficients[column];
        }

        return sum;
    }
}
