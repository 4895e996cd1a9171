using static Shoal.Models.Formulas.Expression;

namespace Shoal.Models.Formulas;

/// <summary>Wilkinson and Rogers' algebra: expands an expression into terms, each a sorted list of positions among the factors.</summary>
internal sealed class TermExpander
{
    private const int MaxTerms = 500;

    private readonly OrderedDictionary<string, Expression> factors = [];

    public bool HasIntercept { get; private set; } = true;

    /// <summary>What the terms multiply, such as <c>depth</c> or <c>log(flow)</c>, in order of first appearance.</summary>
    public IReadOnlyList<Expression> Factors => factors.Values;

    public List<Call> Offsets { get; } = [];

    /// <summary>What stands within the parentheses of each random term.</summary>
    public List<Binary> Bars { get; } = [];

    /// <param name="sign">1 where the expression is added to the formula, -1 where it is removed, and 0 within an interaction.</param>
    public List<int[]> Expand(Expression expression, int sign = 1)
    {
        switch (expression)
        {
            case Number { Value: 0 or 1 } number when sign != 0:
                HasIntercept = (number.Value == 1) == (sign == 1);
                return [];
            case Call { Function: "offset" } offset when sign == 1:
                Offsets.AddRange(Offsets.Exists(each => each.Label == offset.Label) ? [] : [offset]);
                return [];
            case Call { Function: "", Argument: Binary { Operator: "|" or "||" } bar } when sign == 1:
                Bars.Add(bar);
                return [];
            case Binary { Operator: "|" or "||" }:
                throw new FormulaException(
                    expression.Position,
                    "A random term has its own parentheses, and can only be added, as in \"~ depth + (1 | site)\"."
                );
            case Call { Function: "" } group:
                return Expand(group.Argument, sign);
            case Name or Call { Function: not "offset" }:
                factors.TryAdd(expression.Label, expression);
                return
                [
                    [factors.IndexOf(expression.Label)],
                ];
            case Negation negation when sign != 0:
                Expand(negation.Operand, -sign);
                return [];
            case Binary { Operator: "+" or "-" or ":" or "*" or "/" } binary:
                return Combine(binary, sign);
            case Binary { Operator: "^" } power:
                return Raise(power);
            default:
                throw new FormulaException(
                    expression.Position,
                    expression is Call
                        ? "An offset can only be added to a formula, as in \"~ depth + offset(log(volume))\"."
                        : $"{expression.Label} is not a term. Put arithmetic and comparisons inside I(), as in I(2 * depth)."
                );
        }
    }

    private static bool Same(int[] left, int[] right) => left.AsSpan().SequenceEqual(right);

    private static IEnumerable<int[]> Cross(List<int[]> left, List<int[]> right) =>
        left.SelectMany(_ => right, (first, second) => first.Union(second).Order().ToArray());

    private static List<int[]> Distinct(Expression source, IEnumerable<int[]> terms)
    {
        List<int[]> kept = [.. terms.DistinctBy(term => string.Join(':', term)).Take(MaxTerms + 1)];
        return kept.Count <= MaxTerms
            ? kept
            : throw new FormulaException(source.Position, $"This makes more than {MaxTerms} terms.");
    }

    private List<int[]> Combine(Binary binary, int sign)
    {
        sign = binary.Operator is "+" or "-" ? sign : 0;
        var left = Expand(binary.Left, sign);
        var right = Expand(binary.Right, binary.Operator == "-" ? -sign : sign);
        return Distinct(
            binary,
            binary.Operator switch
            {
                "+" => left.Concat(right),
                "-" => left.Where(term => !right.Exists(removed => Same(term, removed))),
                ":" => Cross(left, right),
                "*" => left.Concat(right).Concat(Cross(left, right)),
                _ => left.Concat(
                    Cross(
                        [
                            [.. left.SelectMany(term => term)],
                        ],
                        right
                    )
                ),
            }
        );
    }

    /// <summary>R reads x^2 as plain x without a word, which is never what its writer meant.</summary>
    private List<int[]> Raise(Binary power)
    {
        var terms = Expand(power.Left, sign: 0);
        if (
            terms.Count < 2
            || power.Right is not Number { Value: >= 1 and <= 9 } order
            || !double.IsInteger(order.Value)
        )
        {
            throw new FormulaException(
                power.Position,
                $"For a power write I({power.Label}). Outside I(), ^ crosses terms: (a + b + c)^2."
            );
        }

        return Enumerable
            .Range(1, (int)order.Value - 1)
            .Aggregate(terms, (product, _) => Distinct(power, Cross(product, terms)));
    }
}
