using System.Globalization;
using static Shoal.Models.Formulas.Expression;

namespace Shoal.Models.Formulas;

/// <summary>Reads a formula, or the expression of a step, by precedence climbing with R's precedences.</summary>
internal sealed class FormulaParser(string text, Grammar grammar)
{
    public const int LongestText = 4000;
    public const int DeepestNesting = 32;

    private const int NotRank = 3;
    private const int NegationRank = 9;

    /// <summary>A symbol comes before any that it begins with.</summary>
    private static readonly (string Symbol, int Rank)[] Operators =
    [
        ("||", 1),
        ("|", 1),
        ("&&", 2),
        ("&", 2),
        ("<=", 4),
        (">=", 4),
        ("==", 4),
        ("!=", 4),
        ("<", 4),
        (">", 4),
        ("+", 5),
        ("-", 5),
        ("*", 6),
        ("/", 6),
        ("%%", 7),
        ("%/%", 7),
        ("%in%", 7),
        (":", 8),
        ("^", 10),
    ];

    private int position;

    public FormulaParser(string text)
        : this(text, Grammar.Formula) { }

    /// <summary>Reads a tilde and the right side of a formula.</summary>
    public Expression Parse() =>
        Take("~")
            ? ParseExpression()
            : throw new FormulaException(
                position,
                "A formula begins with ~ and has nothing on its left, as in \"~ depth + region\"."
            );

    /// <summary>Reads all the rest of the text.</summary>
    public Expression ParseExpression()
    {
        if (text.Length > LongestText)
        {
            throw new FormulaException(LongestText, $"The {grammar.Noun} may have {LongestText} characters at most.");
        }

        var whole = Climb(rank: 0, depth: 0);
        return position == text.Length ? whole : throw Unexpected("an operator such as +");
    }

    private Expression Climb(int rank, int depth)
    {
        if (depth > DeepestNesting)
        {
            throw new FormulaException(position, $"The {grammar.Noun} is nested more than {DeepestNesting} deep.");
        }

        var left = Operand(depth);
        while (Take("["))
        {
            left = new Subset(position - 1, left, Climb(rank: 0, depth + 1));
            left = Take("]") ? left : throw Unexpected("\"]\"");
        }

        while (true)
        {
            var at = SkipSpace();
            var (symbol, next) = Operators.FirstOrDefault(each => text.AsSpan(at).StartsWith(each.Symbol));
            if (next <= rank)
            {
                return left;
            }

            position += symbol.Length;
            left = new Binary(at, symbol, left, Climb(symbol == "^" ? next - 1 : next, depth + 1));
        }
    }

    private Expression Operand(int depth)
    {
        var at = SkipSpace();
        var first = text.ElementAtOrDefault(at);
        return Take("-") ? new Negation(at, Climb(NegationRank, depth + 1))
            : Take("+") ? Climb(NegationRank, depth + 1)
            : Take("!") ? new Not(at, Climb(NotRank, depth + 1))
            : Take("(") ? Closed(new(at, "", Climb(rank: 0, depth + 1)))
            : first is '"' or '\'' ? new Quoted(at, Delimited(first))
            : first is '`' ? new Name(at, Delimited(first))
            : char.IsAsciiDigit(first) || (first == '.' && char.IsAsciiDigit(text.ElementAtOrDefault(at + 1)))
                ? ReadNumber()
            : char.IsLetter(first) ? NameOrCall(depth)
            : throw Unexpected("a column's name or a number");
    }

    private Expression NameOrCall(int depth)
    {
        var at = position;
        var name = Word();
        if (!Take("("))
        {
            return grammar.Constants.TryGetValue(name, out var truth) ? new Logical(at, truth) : new Name(at, name);
        }

        var signature = grammar.Functions.GetValueOrDefault(name)
            ?? throw new FormulaException(
                at,
                $"Unknown function \"{name}\". The functions are {string.Join(", ", grammar.Functions.Keys)}."
            );
        var call = Closed(ReadArguments(at, name, signature, depth));
        return call.Arguments.Count >= signature.Least ? call : throw Miscounted(at, name, signature);
    }

    private Call ReadArguments(int at, string function, Signature signature, int depth)
    {
        List<Expression> arguments = [];
        OrderedDictionary<string, Expression> named = [];
        var more = text.ElementAtOrDefault(SkipSpace()) != ')';
        for (; more; more = Take(","))
        {
            var start = SkipSpace();
            var name = ArgumentName();
            var value = Climb(rank: 0, depth + 1);
            if (name is null)
            {
                arguments.Add(arguments.Count < signature.Most ? value : throw Miscounted(start, function, signature));
            }
            else if (!signature.Names.Contains(name))
            {
                var known =
                    signature.Names.Length > 0
                        ? $"It has {string.Join(", ", signature.Names)}."
                        : "To compare, write ==.";
                throw new FormulaException(start, $"{function}() has no argument named {name}. {known}");
            }
            else if (!named.TryAdd(name, value))
            {
                throw new FormulaException(start, $"{name} is given twice.");
            }
        }

        return new(at, function, arguments, named);
    }

    /// <summary>Reads <c>name =</c> if that comes next.</summary>
    private string? ArgumentName()
    {
        var start = position;
        var name = Word();
        if (name.Length > 0 && !Take("==") && Take("="))
        {
            return name;
        }

        position = start;
        return null;
    }

    private static FormulaException Miscounted(int at, string function, Signature signature) =>
        new(
            at,
            $"{function}() takes "
                + signature switch
                {
                    { Most: 0 } => "no argument.",
                    { Most: 1 } => "one argument.",
                    { Most: int.MaxValue } => "one argument or more.",
                    _ when signature.Least == signature.Most => $"{signature.Most} arguments.",
                    _ => $"{signature.Least} or {signature.Most} arguments.",
                }
        );

    private Call Closed(Call call) =>
        Take(")") ? call
        : position == text.Length
            ? throw new FormulaException(call.Position + call.Function.Length, "This parenthesis is never closed.")
        : throw Unexpected("\")\"");

    private Number ReadNumber()
    {
        var at = position;
        if (Word()[^1] is 'e' or 'E' && text.ElementAtOrDefault(position) is '+' or '-')
        {
            position++;
            Word();
        }

        var word = text[at..position];
        return
            double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            && double.IsFinite(number)
            ? new(at, number)
            : throw new FormulaException(
                at,
                $"{word} is not a number. Put a column's name in backticks if it begins with a digit."
            );
    }

    private string Word()
    {
        var start = position;
        while (position < text.Length && Name.IsLetter(text[position]))
        {
            position++;
        }

        return text[start..position];
    }

    private string Delimited(char mark)
    {
        var start = position;
        var end = text.IndexOf(mark, position + 1);
        position =
            end > start + 1 || (end > 0 && mark != '`')
                ? end + 1
                : throw new FormulaException(
                    start,
                    end < 0 ? $"This {mark} is never closed." : "There is nothing between these marks."
                );
        return text[(start + 1)..end];
    }

    private bool Take(string symbol)
    {
        var found = text.AsSpan(SkipSpace()).StartsWith(symbol);
        position += found ? symbol.Length : 0;
        return found;
    }

    private int SkipSpace()
    {
        while (position < text.Length && char.IsWhiteSpace(text[position]))
        {
            position++;
        }

        return position;
    }

    private FormulaException Unexpected(string wanted) =>
        new(
            position,
            text.ElementAtOrDefault(position) switch
            {
                '=' => "To compare, write ==.",
                _ =>
                    $"Expected {wanted}, but {(position < text.Length ? $"found \"{text[position]}\"" : $"the {grammar.Noun} ends")}.",
            }
        );
}
