using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>One formula of a model, as its readers know it.</summary>
/// <param name="Response">What it acts on, as that follows "higher" or "higher odds of".</param>
/// <param name="Link">The scale on which it does so.</param>
/// <param name="Source">Its coding and its fitted rows, where it has them.</param>
internal sealed record FormulaWords(ColumnLabel Response, Link Link, (Design Design, DataFrame Data)? Source = null)
{
    private const string PerUnit = "per unit";

    /// <summary>Something that is measured as the predictor is, such as the intercept.</summary>
    public Meaning Like(string label) =>
        Link switch
        {
            Link.Log => new(label, null, QuantityScale.Log),
            Link.Logit => new(label, null, QuantityScale.Logit),
            _ => new(label, Response.Unit),
        };

    /// <param name="per">The amount of the covariate for which the coefficient stands; null for a level of a factor.</param>
    public Meaning Effect(string covariate, string? per)
    {
        var effect = Like($"effect of {covariate} on {Response.Name}");
        return per is null ? effect : effect with { Unit = $"{effect.Unit} {per}".TrimStart() };
    }

    public Meaning Coefficient(string column, Words words)
    {
        if (column == Design.Intercept)
        {
            return Like($"intercept for {Response.Name}");
        }

        var parts = Source?.Design.PartsOf(column).Select(part => Describe(part.Factor, part.Level, words)).ToList();
        return parts is not [_, ..]
            ? Effect(words.Column(column).Name, Per(words.Column(column)))
            : Effect(
                string.Join(" × ", parts.Select(part => part.Name)),
                parts.Select(part => part.Per).OfType<string>().ToList() switch
                {
                    [] => null,
                    [var only] => only,
                    _ => PerUnit,
                }
            );
    }

    private static string Per(ColumnLabel covariate) => covariate.Unit is { } unit ? $"per {unit}" : PerUnit;

    private static (string Name, string? Per) Describe(Expression factor, string? level, Words words)
    {
        if (factor is Expression.Call call && Basis.IsCall(call))
        {
            var curve = call.Function == "poly" ? "polynomial" : "spline";
            return ($"{Describe(call.Argument, null, words).Name} ({curve} term {level ?? "1"})", PerUnit);
        }

        var (name, per) = factor switch
        {
            Expression.Name variable when words.Column(variable.Value) is var label => (label.Name, Per(label)),
            Expression.Call { Function: "scale" } scaled => (Within(scaled), "per standard deviation"),
            Expression.Call { Function: "log" } logged => ($"log {Within(logged)}", PerUnit),
            Expression.Call { Function: "factor" or "I" } plain => (Within(plain), PerUnit),
            _ => (factor.Label, PerUnit),
        };
        return level is null ? (name, per) : ($"{name} {level}", null);

        string Within(Expression.Call outer) => Describe(outer.Argument, null, words).Name;
    }
}
