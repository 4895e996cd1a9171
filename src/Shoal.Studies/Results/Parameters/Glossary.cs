using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Formulas;

namespace Shoal.Studies.Results;

/// <summary>
/// What the parameters of one model mean. A family describes its formulas, and the parameters that it alone has. The
/// coefficients, the random terms and the parameters of the distributions are described here, once.
/// </summary>
/// <param name="model">As its family states it.</param>
internal class Glossary(Model model, Words words)
{
    private readonly Dictionary<string, FormulaWords?> formulas = [];
    private readonly Dictionary<string, Dictionary<string, TermEffect>> termEffects = [];

    public Words Words => words;

    /// <summary>The formulas that may have random terms.</summary>
    protected virtual IEnumerable<LinearPredictor> Predictors => (model as IFormulaModel)?.Predictors ?? [];

    /// <summary>Whether the model itself has the parameter, apart from its random terms.</summary>
    public bool Has(string parameter) => model.Parameters.Any(each => each.Name == parameter);

    public Meaning Of(string parameter)
    {
        var (family, index) = Split(parameter);
        return Own(family, index)
            ?? (index is null ? null : Formula(family)?.Coefficient(index, words))
            ?? Shared(family, index);
    }

    /// <summary>By its name, or by the family of its coefficients; null if there is no such formula.</summary>
    public FormulaWords? Formula(string name) =>
        formulas.TryGetValue(name, out var known) ? known : formulas[name] = Describe(name);

    /// <summary>A coefficient as the effect of a round step in one covariate; null where it is no such thing.</summary>
    public virtual CovariateEffect? EffectOf(string parameter)
    {
        var (family, column) = Split(parameter);
        if (column is null || Formula(family) is not { Source: var (design, data) } formula)
        {
            return null;
        }

        if (!termEffects.TryGetValue(family, out var effects))
        {
            var columns = model.Parameters.Where(each => each.Family == family).Select(each => each.Index).ToHashSet();
            var terms = new TermEffects(design, data, name => columns.Contains(name) ? Estimate.Bare(0) : null, words);
            effects = terms.All().ToDictionary(effect => effect.Column);
            termEffects[family] = effects;
        }

        return effects.GetValueOrDefault(column)?.On(formula.Response, formula.Link);
    }

    /// <summary>An estimate for a plot: as a change in what it acts on if it can be, and otherwise as it was fitted.</summary>
    public ShownEffect Show(string parameter, Estimate estimate)
    {
        if (EffectOf(parameter) is { } effect)
        {
            return effect.Show(estimate);
        }

        var meaning = Of(parameter);
        return new(
            Prose.Capital(meaning.Unit is null ? meaning.Label : $"{meaning.Label}, {meaning.Unit}"),
            Quantity.Of(estimate, ShownEffect.AsFitted, meaning.OnScale)
        );
    }

    /// <summary>The clearest effects of a formula's covariates, in their own units.</summary>
    public IEnumerable<string> Sentences(string name, Fit fit) =>
        Formula(name) is { Source: var (design, data) } formula
            ? new TermEffects(design, data, TermEffects.Of(model, fit, name), words).Sentences(
                formula.Link,
                formula.Response,
                fit.Level
            )
            : [];

    /// <summary>A parameter that only this family has; null for any other.</summary>
    protected virtual Meaning? Own(string family, string? index) => null;

    protected virtual FormulaWords? Describe(string formula) => null;

    private static (string Family, string? Index) Split(string parameter) =>
        parameter.Split('[', 2) is [var family, [.. var index, ']']] ? (family, index) : (parameter, null);

    /// <summary>Of a parameter that nothing describes, its name says what it can.</summary>
    private static Meaning FromName(string family) =>
        family.Split('_', 2) switch
        {
            ["log", var rest] => new(Words.Spaced(rest), null, QuantityScale.Log),
            ["logit", var rest] => new(Words.Spaced(rest), null, QuantityScale.Logit),
            _ => new(Words.Spaced(family)),
        };

    private Meaning Shared(string family, string? index) =>
        family switch
        {
            LinearPredictor.DeviationFamily or LinearPredictor.CorrelationFamily => Random(family, index!),
            "log_size" => new("size of the negative binomial", null, QuantityScale.Log),
            "logit_zero" => new("chance of an extra zero", null, QuantityScale.Logit),
            "autocorrelation" => new("correlation of one year's process error with the next"),
            _ => FromName(family).For(index),
        };

    /// <param name="index">The formula, the grouping and one or two columns. Any of those may hold a colon too.</param>
    private Meaning Random(string family, string index)
    {
        var meanings =
            from predictor in Predictors
            where index.StartsWith($"{predictor.Name}:", StringComparison.Ordinal)
            let formula = Formula(predictor.Name) ?? new(new(Words.Spaced(predictor.Name)), Link.Identity)
            from term in predictor.Matrix.RandomTerms
            let among = $"among levels of {words.Column(term.Grouping).Name}"
            from column in term.Names
            from other in family == LinearPredictor.DeviationFamily ? [null] : term.Names.Cast<string?>()
            where index == $"{predictor.Name}:{term.Grouping}:{column}{(other is null ? "" : $":{other}")}"
            let effect = formula.Coefficient(column, words)
            select other is null
                ? effect with
                {
                    Label = $"standard deviation {among} in the {effect.Label}",
                }
                : new Meaning(
                    $"correlation {among} of the {effect.Label} with the {formula.Coefficient(other, words).Label}"
                );
        return meanings.FirstOrDefault() ?? FromName(family).For(index);
    }
}
