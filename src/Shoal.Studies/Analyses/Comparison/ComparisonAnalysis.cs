using System.Text.Json.Nodes;
using Shoal.Models.Inference;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Fitting;
using Shoal.Studies.Input;
using Shoal.Studies.Projection;
using Shoal.Studies.Results;

namespace Shoal.Studies.Comparison;

/// <summary>Ranks fitted models of any family, provided that their likelihoods are of the same values, and draws them together.</summary>
internal sealed class ComparisonAnalysis(
    IReadOnlyList<IModelSource> sources,
    IReadOnlyList<ProjectionAnalysis> projections,
    ComparisonSettings settings,
    AnalysisContext context
) : Analysis(context)
{
    /// <summary>Two families may round the same observation differently, by less than this share of it.</summary>
    private const double SameValue = 1e-10;

    private IReadOnlyList<string> Names => settings.Analyses;

    public static Analysis? Prepare(ComparisonSettings settings, AnalysisContext context)
    {
        var names = settings.Analyses;
        var sources = names
            .Select(
                (name, i) =>
                    context.Upstream<IModelSource>(name, settings.At(nameof(settings.Analyses), i), "a fitted model")
            )
            .ToList();
        if (names.Count < 2 || names.Distinct().Count() < names.Count)
        {
            context.Faults.Add(settings.At(nameof(settings.Analyses)), "Name two or more analyses, each once.");
        }

        var projections = settings
            .Projections.Select(
                (name, i) => ReadProjection(name, settings.At(nameof(settings.Projections), i), context)
            )
            .Distinct()
            .ToList();
        foreach (var name in settings.Shift.Keys.Except(names))
        {
            context.Faults.Add(
                settings.At(nameof(settings.Shift), name),
                Spelling.Unknown("model of this comparison", name, names)
            );
        }

        if (sources.Contains(null) || projections.Contains(null))
        {
            return null;
        }

        for (var i = 1; i < sources.Count && settings.By != Criterion.None; i++)
        {
            if (
                Mismatch((names[0], sources[0]!.Origin.WholeModel), (names[i], sources[i]!.Origin.WholeModel)) is
                { } mismatch
            )
            {
                context.Faults.Add(settings.At(nameof(settings.Analyses), i), mismatch);
            }
        }

        // Which parameters a selection's best model has is not known until it has run.
        var known = sources
            .SelectMany(source => source!.Origin.WholeModel.Parameters, (_, parameter) => parameter.Name)
            .Distinct()
            .ToList();
        foreach (
            var (i, name) in settings
                .Effects.Index()
                .Where(each => sources.All(source => source is ModelAnalysis) && !known.Contains(each.Item))
        )
        {
            context.Faults.Add(settings.At(nameof(settings.Effects), i), Spelling.Unknown("parameter", name, known));
        }

        return new ComparisonAnalysis(sources!, projections!, settings, context);
    }

    public override async Task RunAsync(IWork work, AnalysisResult result)
    {
        var isRanked = settings.By != Criterion.None;
        if (isRanked)
        {
            await RankAsync(work, result);
        }
        else
        {
            result.Add(new UnrankedFields(settings.By.Word()));
            result.Headline = $"{Prose.Count(sources.Count, "model")}, not ranked";
            result.Method.Add(
                new("The models are drawn together and not ranked, so they need not be fitted to the same data.")
            );
        }

        List<ComparedFit> models = [];
        foreach (var (name, source) in Names.Zip(sources))
        {
            var fitted = await (isRanked ? source.LoadAsync(work) : source.LoadAsync(work, result));
            models.Add(
                new(
                    name,
                    result.Words.Analysis(name).Title,
                    fitted,
                    source.Origin as IComparedModel,
                    source.Origin.GlossaryOf(fitted.Model, result.Words),
                    settings.Shift.GetValueOrDefault(name)
                )
            );
        }

        List<(string, ScenarioOutlook)> outlooks = [];
        foreach (var projection in projections)
        {
            outlooks.AddRange((await projection.LoadOutlooksAsync(work)).Select(outlook => (projection.Name, outlook)));
        }

        new CourseResults(models).AddTo(result);
        new EffectResults(models, settings.Effects).AddTo(result);
        new OutlookResults(outlooks).AddTo(result);
        if (result.Figures.Count == 0)
        {
            throw new AnalysisException(
                "These models share no population's abundance by year, so there is nothing to draw together. "
                    + "Name parameters in \"effects\", or rank them with \"by\"."
            );
        }
    }

    private static ProjectionAnalysis? ReadProjection(string name, Location at, AnalysisContext context)
    {
        var projection = context.Upstream<ProjectionAnalysis>(name, at, "a projection");
        if (projection is { IsStepped: false })
        {
            context.Faults.Add(
                at,
                $"\"{name}\" is not stepped through future years, so it has no path to draw. Remove it."
            );
        }

        return projection;
    }

    private async Task RankAsync(IWork work, AnalysisResult result)
    {
        List<(FittedModel Fitted, AnalysisResult Result)> upstream = [];
        foreach (var source in sources)
        {
            upstream.Add(((await source.LoadAsync(work)).Whole, await work.ResultOfAsync((Analysis)source)));

            // Some models take their data from other fits, so only now can all of them be checked.
            if (
                Mismatch(
                    (Names[0], upstream[0].Fitted.Model),
                    (Names[upstream.Count - 1], upstream[^1].Fitted.Model)
                ) is
                { } mismatch
            )
            {
                throw new AnalysisException(mismatch);
            }
        }

        if (
            settings.By is Criterion.Dic or Criterion.Waic or Criterion.Looic
            && upstream
                .Select(each => (bool?)each.Result.Summary["criteriaConditionalOnStates"])
                .OfType<bool>()
                .Distinct()
                .Count() > 1
        )
        {
            throw new AnalysisException(
                $"Some of these models give {settings.By.Word()} conditional on their states and "
                    + "others do not, so the values cannot be compared. Compare those that agree in \"criteriaConditionalOnStates\"."
            );
        }

        Candidate[] candidates =
        [
            .. upstream.Select((each, i) => Assess(Names[i], each.Fitted.Fit, each.Result, result.Warnings)),
        ];
        if (candidates.Count(candidate => double.IsFinite(candidate.Score)) < 2)
        {
            throw new AnalysisException(
                string.Join(
                    ' ',
                    [
                        "Fewer than two of the models can be ranked.",
                        .. result.Warnings.Select(warning => warning.Message),
                    ]
                )
            );
        }

        new Ranking(settings.By, candidates).AddTo(result);
    }

    /// <summary>Why two models' likelihoods cannot be compared, or null if they can.</summary>
    private static string? Mismatch((string Name, Model Model) first, (string Name, Model Model) other)
    {
        var fixedHere = (first.Model as IRestricted)?.FixedEffects;
        var fixedThere = (other.Model as IRestricted)?.FixedEffects;
        if (
            fixedHere is null
                ? fixedThere is not null
                : fixedThere is null || !fixedHere.ToHashSet().SetEquals(fixedThere)
        )
        {
            return $"\"{first.Name}\" and \"{other.Name}\" cannot be compared: a fit by \"reml\" compares only with another that has "
                + "the same fixed effects. Fit both by \"ml\".";
        }

        var left = first.Model.ObservedInOrder.ToList();
        var right = other.Model.ObservedInOrder.ToList();
        var reason =
            first.Model.ObservationCount != other.Model.ObservationCount
                ? $"different rows ({first.Model.ObservationCount:N0} and {other.Model.ObservationCount:N0} observations)"
            : first.Model.ConditionalOn != other.Model.ConditionalOn
                ? $"likelihoods of which only one is conditional on {first.Model.ConditionalOn ?? other.Model.ConditionalOn}"
            : left.Count != right.Count
            || left.Zip(right).Any(pair => Math.Abs(pair.First - pair.Second) > SameValue * Math.Abs(pair.First))
                ? "different rows or transforms"
            : null;
        return reason is null
            ? null
            : $"\"{first.Name}\" and \"{other.Name}\" are fitted to {reason}, so their likelihoods cannot be compared. "
                + "Give them the same table, years and transform, and make sure that neither leaves out rows that the other uses. "
                + "To draw them together without a ranking, set \"by\" to \"none\".";
    }

    private Candidate Assess(string name, Fit fit, AnalysisResult fitResult, List<Warning> warnings)
    {
        var summary = fitResult.Summary;
        var (score, remedy) = settings.By switch
        {
            Criterion.Aicc or Criterion.Aic when fit.Posterior is not null => (
                double.NaN,
                "It is a Bayesian fit: set \"by\" to \"looic\", \"waic\" or \"dic\"."
            ),
            Criterion.Aicc => (fit.Aicc, "It has too many parameters for its observations."),
            Criterion.Aic => (fit.Aic, ""),
            Criterion.LogScore => (Number(summary["crossValidation"]?["logScore"]), "Ask for its cross-validation."),
            Criterion.MeanSquaredError => (
                Number(summary["crossValidation"]?["meanSquaredError"]),
                "Ask for its cross-validation."
            ),
            _ => (Number(summary[settings.By.Word()]), "Fit it with \"inference\": \"bayes\"."),
        };
        if (fit.Warnings.Any(warning => warning.Code == Warning.UnboundedLikelihood))
        {
            score = double.NaN;
            remedy = "Its likelihood has no maximum.";
        }

        if (!double.IsFinite(score))
        {
            warnings.Add(
                new("not-ranked", $"\"{name}\" has no {settings.By.Word()}, so it is not ranked. {remedy}".TrimEnd())
            );
        }
        else if (fit.Warnings.Any(warning => warning.Code == Warning.NotConverged))
        {
            warnings.Add(
                new(
                    Warning.NotConverged,
                    $"\"{name}\" did not converge, so its place in the ranking is in doubt. " + "See its warnings."
                )
            );
        }

        return new(name, fit.LogLikelihood, fit.Values.Length, fit.ObservationCount, score);

        static double Number(JsonNode? field) => (double?)field ?? double.NaN;
    }

    private sealed record UnrankedFields(string By);
}
