using Shoal.Models.Expressions;
using static Shoal.Models.Formulas.Expression;

namespace Shoal.Models.Formulas;

/// <summary>Computes the factors of a formula over a set of rows.</summary>
/// <param name="scales">
/// By call of scale(), its centre and spread. A call that is not there yet is measured on these rows and added.
/// </param>
internal sealed class Evaluator(DataFrame data, Dictionary<string, (double Centre, double Spread)> scales)
{
    /// <summary>Values that vary by less than this share of their mean differ only by rounding.</summary>
    private const double MinRelativeSpread = 1e-12;

    public Variable Evaluate(Expression expression) =>
        expression switch
        {
            Name name => data.Columns.GetValueOrDefault(name.Value)
                ?? throw new FormulaException(name.Position, $"There is no {name.Label}."),
            Quoted quoted => new(Enumerable.Repeat<string?>(quoted.Value, data.RowCount).ToArray()),
            Call { Function: "" or "I" or "factor" } call => Evaluate(call.Argument),
            Binary { Operator: "<" or "<=" or ">" or ">=" or "==" or "!=" } comparison => new(
                Compare(comparison)
                    .Select(truth =>
                        truth is null ? null
                        : truth.Value ? "TRUE"
                        : "FALSE"
                    )
                    .ToArray()
            ),
            _ => new(Numbers(expression)),
        };

    public double[] Numbers(Expression expression) =>
        expression switch
        {
            Number number => [.. Enumerable.Repeat(number.Value, data.RowCount)],
            Negation negation => [.. Numbers(negation.Operand).Select(x => -x)],
            Call { Function: "" or "I" } call => Numbers(call.Argument),
            Call { Function: "scale" } call => Scale(call),
            Call { Function: not "factor" } call => [.. Numbers(call.Argument).Select(Function(call))],
            Binary { Operator: "+" or "-" or "*" or "/" or "^" or ":" } binary =>
            [
                .. Numbers(binary.Left).Zip(Numbers(binary.Right), Operator(binary)),
            ],
            Binary { Operator: "<" or "<=" or ">" or ">=" or "==" or "!=" } comparison =>
            [
                .. Compare(comparison)
                    .Select(truth =>
                        truth is null ? double.NaN
                        : truth.Value ? 1
                        : 0
                    ),
            ],
            Binary or Not or Subset or Logical => throw new FormulaException(
                expression.Position,
                $"{expression.Label} cannot stand in a formula. Compute it in a step of the table."
            ),
            Name name when Evaluate(name).Numbers is { } numbers => numbers,
            _ => throw new FormulaException(
                expression.Position,
                $"{expression.Label} holds labels, but a number is needed here."
            ),
        };

    private static Func<double, double> Function(Call call) =>
        call.Function switch
        {
            var name when Elementary.Functions.TryGetValue(name, out var ofNumber) => ofNumber,
            var name when Days.Functions.TryGetValue(name, out var ofDate) => ofDate,
            "poly" or "ns" => throw new FormulaException(
                call.Position,
                $"{call.Function}() cannot stand inside another expression."
            ),
            _ => throw new FormulaException(call.Position, "An offset cannot stand inside another expression."),
        };

    private static Func<double, double, double> Operator(Binary binary) =>
        binary.Operator is "+" or "-" or "*" or "/" or "^"
            ? Arithmetic.Operator(binary.Operator)
            : throw new FormulaException(
                binary.Position,
                "An interaction cannot stand inside a function. Multiply with * there."
            );

    private IEnumerable<bool?> Compare(Binary comparison)
    {
        var left = Evaluate(comparison.Left);
        var right = Evaluate(comparison.Right);
        if ((left.Numbers is null || right.Numbers is null) && comparison.Operator is not ("==" or "!="))
        {
            throw new FormulaException(comparison.Position, "Labels can only be compared with == or !=.");
        }

        return Enumerable
            .Range(0, data.RowCount)
            .Select(row => left.IsMissing(row) || right.IsMissing(row) ? (bool?)null : Holds(row));

        bool Holds(int row) =>
            comparison.Operator switch
            {
                "<" => left.Numbers![row] < right.Numbers![row],
                "<=" => left.Numbers![row] <= right.Numbers![row],
                ">" => left.Numbers![row] > right.Numbers![row],
                ">=" => left.Numbers![row] >= right.Numbers![row],
                _ => (left.Label(row) == right.Label(row)) == (comparison.Operator == "=="),
            };
    }

    /// <summary>Centres on the mean and divides by the sample standard deviation.</summary>
    private double[] Scale(Call call)
    {
        var values = Numbers(call.Argument);
        if (!scales.TryGetValue(call.Label, out var scale))
        {
            double[] present = [.. values.Where(double.IsFinite)];
            var centre = present.Sum() / present.Length;
            var spread = Math.Sqrt(present.Sum(x => (x - centre) * (x - centre)) / (present.Length - 1));
            scales[call.Label] = scale =
                spread > MinRelativeSpread * Math.Abs(centre) && double.IsFinite(spread)
                    ? (centre, spread)
                    : throw new FormulaException(
                        call.Position,
                        $"{call.Argument.Label} cannot be scaled: it does not vary over the rows used."
                    );
        }

        return [.. values.Select(x => (x - scale.Centre) / scale.Spread)];
    }
}
