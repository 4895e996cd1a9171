using Shoal.Models.Inference;

namespace Shoal.Models.Selection;

/// <summary>
/// The models among which a selection chooses. It is all that a search knows of a family: the candidates, which of them
/// may share a model, and how a model is built and fitted. All its models have the same data.
/// </summary>
internal abstract class ModelSet
{
    /// <summary>The candidates' labels.</summary>
    public abstract IReadOnlyList<string> Candidates { get; }

    /// <summary>The model with no candidates.</summary>
    public virtual Submodel Base => new([], []);

    /// <summary>The forms that a search may try in each place, beside none. Without any, models keep the base's.</summary>
    public virtual IReadOnlyList<int> Forms => [];

    /// <summary>The c of QAICc; one for AICc.</summary>
    public double Overdispersion { get; init; } = 1;

    /// <summary>How many of the best models a search keeps.</summary>
    public abstract int Kept { get; }

    /// <summary>By group of candidates, the sets of them that a search of the whole space gives a model.</summary>
    public abstract int[][][] Subsets();

    /// <summary>Whether one model may hold these candidates, which are ascending.</summary>
    public abstract bool Allows(int[] candidates);

    /// <summary>The model in which a candidate is judged by itself.</summary>
    public abstract Submodel Alone(int candidate);

    /// <summary>The name of a candidate's coefficient; null if it has several.</summary>
    public abstract string? ParameterOf(int candidate);

    public virtual bool HasExpectedSign(int candidate, double coefficient) => true;

    /// <summary>The model as its family states it.</summary>
    public abstract Model Build(Submodel model);

    /// <summary>About how long one core takes over a fit. It depends on the model alone, so work is split alike everywhere.</summary>
    public abstract double Seconds(Submodel model);

    /// <summary>Each model's fit, which does not depend on the others in the list.</summary>
    public SubmodelFit[] Fit(IReadOnlyList<Submodel> models, CancellationToken cancellation = default)
    {
        var fits = Maximise(models, cancellation);
        return Overdispersion > 1 ? Array.ConvertAll(fits, fit => fit.Overdispersed(Overdispersion)) : fits;
    }

    /// <summary>By maximum likelihood. A family with a kernel may fit many at once.</summary>
    protected abstract SubmodelFit[] Maximise(IReadOnlyList<Submodel> models, CancellationToken cancellation);
}
