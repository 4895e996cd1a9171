using Shoal.Models.Formulas;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Formulas;

/// <summary>A coefficient that can be read as the effect of one covariate.</summary>
/// <param name="Column">Of the design.</param>
/// <param name="Scope">Where it holds, such as <c>in North, relative to Bay</c>; null if everywhere.</param>
internal sealed record TermEffect(string Column, CovariateStep Step, Estimate Coefficient, string? Scope = null)
{
    public CovariateEffect On(ColumnLabel response, Link link) => new(Step, response, link, Scope);
}

/// <summary>Reads a formula's coefficients in the units of its covariates, for any family.</summary>
/// <param name="data">The fitted rows.</param>
/// <param name="coefficientOf">By the name of a column of the design; null for one that the model leaves out.</param>
internal sealed class TermEffects(Design design, DataFrame data, Func<string, Estimate?> coefficientOf, Words words)
{
    private const int MaxSentences = 4;

    /// <summary>A factor with more levels, such as the year, is better read from a figure.</summary>
    private const int MaxLevels = 5;

    private readonly Lazy<DesignMatrix> matrix = new(() => design.Apply(data));

    private IReadOnlyList<FormulaTerm> Terms => design.Formula.Terms;

    private IEnumerable<string> Variables => Terms.SelectMany(term => term.Variables).Distinct();

    /// <summary>The coefficients of one part of a model, such as <c>survival[flow]</c>, by their column.</summary>
    public static Func<string, Estimate?> Of(Model model, Fit fit, string part)
    {
        var own = model
            .Parameters.Zip(fit.Estimates)
            .Where(each => each.First.Family == part && each.First.Index is not null);
        return own.ToDictionary(each => each.First.Index!, Estimate? (each) => each.Second).GetValueOrDefault;
    }

    /// <summary>Every coefficient that can be read so.</summary>
    public IEnumerable<TermEffect> All() =>
        Variables.SelectMany(name => design.IsDiscrete(name) ? Levels(name) : Slopes(name));

    /// <summary>The clearest effects, those of numbers before those of levels, and then the covariates that have no one effect.</summary>
    /// <param name="link">The scale on which the formula acts on the response.</param>
    public IEnumerable<string> Sentences(Link link, ColumnLabel response, double level)
    {
        var slopes = Variables
            .Where(name => !design.IsDiscrete(name))
            .ToDictionary(name => name, name => Slopes(name).ToList());
        var effects = Clearest(slopes.Values.SelectMany(each => each))
            .Concat(Clearest(Variables.Where(design.IsDiscrete).SelectMany(Levels)));
        foreach (var effect in effects.Take(MaxSentences))
        {
            yield return effect.On(response, link).Sentence(effect.Coefficient, level);
        }

        if (
            slopes.Values.SelectMany(each => each).Where(effect => double.IsNaN(effect.Coefficient.Lower)).ToList()
            is [_, ..] unmeasured
        )
        {
            var names = Warning.List(unmeasured.Select(effect => effect.Step.Covariate).Distinct());
            yield return $"The data cannot measure every effect of {names} on {response.Name}: see the warnings.";
        }

        if (
            slopes.Where(each => each.Value.Count == 0).Select(each => words.Column(each.Key).Name).ToList()
            is [_, ..] curved
        )
        {
            yield return EffectProse.NoOneEffect(curved, response.Name);
        }
    }

    private static IEnumerable<TermEffect> Clearest(IEnumerable<TermEffect> effects) =>
        effects
            .Where(effect => !double.IsNaN(effect.Coefficient.Lower))
            .OrderByDescending(effect => Math.Abs(effect.Coefficient.Value / effect.Coefficient.StandardError));

    private List<FormulaTerm> TermsWith(string variable) => [.. Terms.Where(term => term.Variables.Contains(variable))];

    /// <summary>Each level of a factor that stands alone, against the first.</summary>
    private IEnumerable<TermEffect> Levels(string variable)
    {
        if (
            TermsWith(variable) is not [{ Factors: [var factor], Variables.Count: 1 }]
            || LevelsOf(variable) is not { Count: <= MaxLevels } levels
            || levels.Where(level => !design.Names.Contains(factor + level)).ToList() is not [var reference]
        )
        {
            return [];
        }

        return from level in levels
            let coefficient = coefficientOf(factor + level)
            where coefficient is not null
            select new TermEffect(
                factor + level,
                CovariateStep.Level(words.Column(variable), level, reference),
                coefficient
            );
    }

    /// <summary>None unless the covariate enters by one straight line, or by one for each level of a factor.</summary>
    private IEnumerable<TermEffect> Slopes(string variable)
    {
        var terms = TermsWith(variable);
        var alone = terms.FindAll(term => term is { Factors.Count: 1, Variables.Count: 1 });
        var crossed = terms.FindAll(term =>
            term is { Factors.Count: 2, Variables.Count: 2 } && term.Variables.Any(design.IsDiscrete)
        );
        if (alone.Count > 1 || crossed.Count > 1 || alone.Count + crossed.Count < terms.Count)
        {
            return [];
        }

        if (crossed is not [var term])
        {
            return Slope(variable, alone[0].Label, _ => true, null);
        }

        var place = design.IsDiscrete(term.Variables[0]) ? 0 : 1;
        var factor = term.Variables[place];
        if (alone.Exists(main => !term.Contains(main)))
        {
            return [];
        }

        // The level without a coefficient of its own is the one with which the others are compared.
        var levels = LevelsOf(factor);
        var reference = levels.Find(level => coefficientOf(ColumnOf(level)) is null);
        return levels.SelectMany(level =>
            level == reference
                ? alone.SelectMany(main => Slope(variable, main.Label, _ => true, $"in {level}"))
                : Slope(
                    variable,
                    ColumnOf(level),
                    row => data[factor].Label(row) == level,
                    reference is null ? $"in {level}" : $"in {level}, relative to {reference}"
                )
        );

        string ColumnOf(string level) =>
            string.Join(':', term.Factors.Select((name, i) => i == place ? name + level : name));
    }

    private IEnumerable<TermEffect> Slope(string variable, string column, Func<int, bool> applies, string? scope)
    {
        if (
            coefficientOf(column) is not { } coefficient
            || design.Names.ToList().IndexOf(column) is not (>= 0 and var position)
        )
        {
            return [];
        }

        var points = Enumerable
            .Range(0, data.RowCount)
            .Where(applies)
            .Select(row => (data[variable].Numbers![row], matrix.Value.Row(row)[position]));
        return CovariateStep.Through(words.Column(variable), points) is { } step
            ? [new(column, step, coefficient, scope)]
            : [];
    }

    private List<string> LevelsOf(string variable) =>
        [.. Covariates.RowsOfLevels(data[variable]).Select(row => data[variable].Label(row)!)];
}
