using Shoal.Models.Inference;

namespace Shoal.Models.Formulas;

/// <summary>
/// A formula with what it learnt from the fitted rows, namely the levels of its factors and groupings and the
/// constants of each scale(), poly() and ns(), so that new rows are coded exactly as those were. Factors have R's
/// treatment contrasts. Under a study's formula, a column that earlier ones determine in the fitted rows is left out, as in R.
/// </summary>
public sealed class Design
{
    public const string Intercept = "intercept";
    public const int MostColumns = 500;

    private const int MaxCells = 50_000_000;

    /// <summary>Beyond this the products of coded values could overflow.</summary>
    private const double MaxMagnitude = 1e30;

    private readonly Dictionary<string, (double Centre, double Spread)> scales = [];
    private readonly Dictionary<string, string[]> levels = [];
    private readonly Dictionary<string, Basis> bases = [];
    private readonly List<RandomDesign> randomTerms = [];
    private readonly HashSet<string> labelled;

    /// <summary>By column, what it multiplies: a numeric factor, the indicator of a level, or a column of a basis.</summary>
    private readonly List<(string Factor, string? Level)[]> columns = [];

    /// <summary>Likewise, with those that are left out.</summary>
    private readonly List<(string Factor, string? Level)[]> allColumns;

    private readonly List<Dependence> dependences = [];

    /// <exception cref="FormulaException">The formula does not suit the data.</exception>
    public Design(ModelFormula formula, DataFrame data)
    {
        Formula = formula;
        labelled = [.. data.Columns.Where(column => column.Value.Numbers is null).Select(column => column.Key)];
        var evaluator = new Evaluator(data, scales);
        foreach (var factor in Factors)
        {
            if (factor is Expression.Call call && Basis.IsCall(call))
            {
                bases[call.Label] = Basis.Learn(call, evaluator.Numbers(call.Argument));
            }
            else if (
                evaluator.Evaluate(factor) is var values
                && (values.Numbers is null || factor is Expression.Call { Function: "factor" })
            )
            {
                levels[factor.Label] = LevelsOf(factor, values);
            }
        }

        foreach (var term in formula.RandomTerms)
        {
            var design = new RandomDesign(term, data, evaluator);
            randomTerms.ForEach(design.RequireDistinctFrom);
            randomTerms.Add(design);
        }

        _ = Offsets(evaluator);
        columns.AddRange(
            formula.HasIntercept
                ?
                [
                    [],
                ]
                : []
        );
        List<FormulaTerm?> terms = formula.HasIntercept ? [null] : [];
        for (var term = 0; term < formula.Terms.Count; term++)
        {
            columns.AddRange(ColumnsOf(term));
            terms.AddRange(Enumerable.Repeat(formula.Terms[term], columns.Count - terms.Count));
        }

        Names = [.. columns.Select(NameOf)];
        if (Names.CountBy(name => name).FirstOrDefault(each => each.Value > 1).Key is { } repeated)
        {
            throw new FormulaException(0, $"Two coefficients would both be named {repeated}. Rename a column.");
        }

        // With fewer rows than columns it is the model that is too large, and no one column is to blame.
        allColumns = [.. columns];
        if (
            formula.DropsAliases
            && columns.Count > 1
            && data.RowCount >= columns.Count
            && Apply(data) is { Flaws.Count: 0 } matrix
        )
        {
            dependences = Aliasing.Find(matrix) is var found && found.Count < columns.Count ? found : [];
            var emptyCells = dependences
                .Select(each => terms[each.Column]!)
                .Distinct()
                .ToDictionary(term => term, term => EmptyCells(term, evaluator, data.RowCount));
            Aliases =
            [
                .. dependences.Select(each => new Alias(
                    Names[each.Column],
                    terms[each.Column]!,
                    [.. each.Parts.Select(part => (Names[part.Source], terms[part.Source]))],
                    emptyCells[terms[each.Column]!]
                )),
            ];
            columns = [.. columns.Where(IsKept)];
            Names = [.. Names.Where(IsKept)];
        }

        bool IsKept<T>(T item, int column) => !dependences.Exists(each => each.Column == column);
    }

    public ModelFormula Formula { get; private set; }

    /// <summary>R's names for the columns, such as <c>regionWest:scale(depth)</c>, except that the first is <c>intercept</c>.</summary>
    public IReadOnlyList<string> Names { get; }

    /// <summary>The columns that are left out.</summary>
    internal IReadOnlyList<Alias> Aliases { get; } = [];

    private IEnumerable<Expression> Factors =>
        Formula.Factors.SelectMany(term => term).DistinctBy(factor => factor.Label);

    /// <summary>Whether the variable held labels, as opposed to numbers, in the fitted rows.</summary>
    public bool HoldsLabels(string variable) => labelled.Contains(variable);

    /// <summary>Whether the variable enters through a factor, so that it has no values between those that were fitted.</summary>
    public bool IsDiscrete(string variable) =>
        HoldsLabels(variable)
        || Factors.Any(factor =>
            factor is Expression.Call { Function: "factor", Argument: Expression.Name name } && name.Value == variable
        );

    /// <summary>What a column multiplies, each with its level or its place in a basis. Empty for a name that is none of its own.</summary>
    internal IEnumerable<(Expression Factor, string? Level)> PartsOf(string name) =>
        from part in columns.Find(column => NameOf(column) == name) ?? []
        select (Factors.First(factor => factor.Label == part.Factor), part.Level);

    /// <summary>Codes rows, whether fitted or new. A row that cannot be coded is NaN, and is listed among the matrix's flaws.</summary>
    /// <exception cref="FormulaException">A variable is absent, or holds labels where it held numbers.</exception>
    public DesignMatrix Apply(DataFrame data) => Code(data, columns);

    /// <summary>The same coding with every offset at zero.</summary>
    internal Design WithoutOffsets()
    {
        var copy = (Design)MemberwiseClone();
        copy.Formula = Formula.WithoutOffsets();
        return copy;
    }

    /// <summary>The rows, such as a combination of levels that was not fitted, whose prediction needs a column that is left out.</summary>
    internal int[] Inestimable(DataFrame data) =>
        dependences.Count > 0 && Code(data, allColumns) is var matrix
            ?
            [
                .. Enumerable
                    .Range(0, data.RowCount)
                    .Where(row =>
                        matrix.Row(row).ToArray() is var values && !dependences.TrueForAll(each => each.HoldsIn(values))
                    ),
            ]
            : [];

    private DesignMatrix Code(DataFrame data, List<(string Factor, string? Level)[]> coded)
    {
        if ((long)data.RowCount * coded.Count > MaxCells)
        {
            throw new FormulaException(
                0,
                $"Rows times coefficients may be {MaxCells:N0} at most. Use fewer terms or levels."
            );
        }

        var evaluator = new Evaluator(data, scales);
        var factors = Factors.ToDictionary(
            factor => factor.Label,
            factor =>
                levels.ContainsKey(factor.Label)
                    ? new Variable(Labels(evaluator.Evaluate(factor), data.RowCount))
                    : new Variable(
                        evaluator.Numbers(Basis.IsCall(factor) ? ((Expression.Call)factor).Argument : factor)
                    )
        );
        var expanded = bases.ToDictionary(
            each => each.Key,
            each => Array.ConvertAll(factors[each.Key].Numbers!, each.Value.At)
        );
        var offsets = Offsets(evaluator);
        List<DesignFlaw> flaws = [.. Factors.SelectMany(factor => FlawsOf(factor, factors[factor.Label], data))];
        flaws.AddRange(Formula.Offsets.Zip(offsets).SelectMany(each => FlawsOf(each.First, new(each.Second), data)));
        var random = randomTerms.ConvertAll(term => term.Apply(data, evaluator, flaws));

        var values = new double[data.RowCount * coded.Count];
        var offset = new double[data.RowCount];
        Array.Fill(values, 1);
        for (var column = 0; column < coded.Count; column++)
        {
            foreach (var (factor, level) in coded[column])
            {
                var part = factors[factor];
                var basis = expanded.GetValueOrDefault(factor);
                var position = basis is null ? 0 : Array.IndexOf(SuffixesOf(bases[factor]), level);
                for (var row = 0; row < data.RowCount; row++)
                {
                    values[(row * coded.Count) + column] *=
                        basis is not null ? basis[row][position]
                        : level is null ? part.Numbers![row]
                        : part.Labels![row] == level ? 1
                        : 0;
                }
            }
        }

        for (var row = 0; row < data.RowCount && offsets.Length > 0; row++)
        {
            offset[row] = offsets.Sum(each => each[row]);
        }

        flaws.ForEach(flaw => offset[flaw.Row] = double.NaN);
        return new(coded.ConvertAll(NameOf), values, offset) { Flaws = flaws, RandomTerms = random };
    }

    private static string NameOf((string Factor, string? Level)[] column) =>
        column.Length == 0 ? Intercept : string.Join(':', column.Select(part => part.Factor + part.Level));

    /// <summary>What ends the name of each column. As in R, a single column has no number.</summary>
    private static string?[] SuffixesOf(Basis basis) =>
        basis.Size == 1 ? [null] : [.. Enumerable.Range(1, basis.Size).Select(column => Expression.Format(column))];

    private static string?[] Labels(Variable values, int rows) =>
        values.Labels ?? [.. Enumerable.Range(0, rows).Select(values.Label)];

    private static string[] LevelsOf(Expression factor, Variable values)
    {
        string[] found = values.Numbers is { } numbers
            ? [.. numbers.Where(x => !double.IsNaN(x)).Distinct().Order().Select(Expression.Format).Distinct()]
            :
            [
                .. values
                    .Labels!.OfType<string>()
                    .Distinct()
                    .OrderDescending(StringComparer.Ordinal)
                    .Order(StringComparer.OrdinalIgnoreCase),
            ];
        return found.Length > 1
            ? found
            : throw new FormulaException(
                factor.Position,
                $"{factor.Label} needs two levels or more, but the rows used have {found.FirstOrDefault("none")} alone."
            );
    }

    private string[] EmptyCells(FormulaTerm term, Evaluator evaluator, int rows)
    {
        Expression[] factors =
        [
            .. Factors.Where(factor => term.Factors.Contains(factor.Label) && levels.ContainsKey(factor.Label)),
        ];
        var values = Array.ConvertAll(factors, factor => Labels(evaluator.Evaluate(factor), rows));
        var present = Enumerable.Range(0, rows).Select(row => Cell(values.Select(labels => labels[row]!))).ToHashSet();
        IEnumerable<string[]> all =
        [
            [],
        ];
        all = factors.Aggregate(all, (cells, factor) =>
            cells.SelectMany(_ => levels[factor.Label], (cell, level) => (string[])[.. cell, level])
        );
        return [.. all.Select(Cell).Where(cell => !present.Contains(cell)).Take(MostColumns)];

        string Cell(IEnumerable<string> cell) =>
            string.Join(", ", factors.Zip(cell, (factor, level) => $"{factor.Label} {level}"));
    }

    private double[][] Offsets(Evaluator evaluator) =>
        [.. Formula.Offsets.Select(offset => evaluator.Numbers(offset.Argument))];

    /// <summary>A factor drops its first level when the term without that factor is already in the model.</summary>
    private List<(string, string?)[]> ColumnsOf(int term)
    {
        List<(string, string?)[]> product =
        [
            [],
        ];
        var factors = Formula.Terms[term].Factors;
        var earlier = Formula.Terms.Take(term).ToList();
        var standsForIntercept =
            Formula.HasIntercept || earlier.Exists(each => each.Factors.Any(levels.ContainsKey))
                ? null
                : factors.FirstOrDefault(levels.ContainsKey);
        foreach (var factor in factors)
        {
            var margin = new FormulaTerm([.. factors.Where(other => other != factor)], []);
            var isContrast =
                factor != standsForIntercept && (factors.Count == 1 || earlier.Exists(each => each.Contains(margin)));
            string?[] coded =
                levels.TryGetValue(factor, out var all) ? [.. all.Skip(isContrast ? 1 : 0)]
                : bases.TryGetValue(factor, out var basis) ? SuffixesOf(basis)
                : [null];
            if (columns.Count + ((long)product.Count * coded.Length) > MostColumns)
            {
                throw new FormulaException(
                    Formula.Factors[term][0].Position,
                    $"This makes more than {MostColumns} coefficients."
                );
            }

            product = [.. coded.SelectMany(_ => product, (level, parts) => parts.Append((factor, level)).ToArray())];
        }

        return product;
    }

    private IEnumerable<DesignFlaw> FlawsOf(Expression factor, Variable values, DataFrame data)
    {
        var known = levels.GetValueOrDefault(factor.Label)?.ToHashSet<string?>();
        string[] names = [.. factor.Names.Select(name => name.Value)];
        for (var row = 0; row < data.RowCount; row++)
        {
            if (!(known?.Contains(values.Labels![row]) ?? Math.Abs(values.Numbers![row]) < MaxMagnitude))
            {
                yield return Describe(row);
            }
        }

        DesignFlaw Describe(int row) =>
            Array.Find(names, name => data[name].IsMissing(row)) is { } missing
                ? new(row, missing, $"A value of {missing} is needed here.")
                : new(
                    row,
                    names.FirstOrDefault(),
                    known is null || values.IsMissing(row)
                        ? $"{factor.Label} has no finite value here, or one beyond {MaxMagnitude:0e0}."
                        : $"\"{values.Label(row)}\" is not among the fitted levels of {factor.Label}: {Warning.List(levels[factor.Label])}."
                );
    }
}
