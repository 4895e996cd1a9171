using System.ComponentModel;
using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>What the formulas of a fitted survey model predict, with the fit's uncertainty.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class Propagation(SurveyModel model, Fit fit)
{
    public SurveyModel Model => Predictor.Model;

    public Fit Fit => Predictor.Fit;

    internal SurveyPredictor Predictor { get; } = new(model, fit);

    /// <summary>What a process predicts for coded rows, by outcome and then row.</summary>
    public IEnumerable<(string Name, Estimate[] Rows)> Predict(Part part, DesignMatrix rows) =>
        Predictor.Predict(part, rows);

    /// <summary>The mean of a process's first outcome over each group of its rows.</summary>
    public Estimate[] Average(Part part, IReadOnlyList<int[]> groups) => Predictor.Averages(part, groups);
}

public sealed partial class GivenData
{
    [EditorBrowsable(EditorBrowsableState.Never)]
    public GivenData(Propagation propagation)
        : this(propagation.Model, propagation.Fit) { }
}
