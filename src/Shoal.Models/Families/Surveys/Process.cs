using Shoal.Models.Formulas;
using Shoal.Models.Inference;

namespace Shoal.Models.Surveys;

/// <summary>What one row of a <see cref="Process"/> describes.</summary>
public enum Grain
{
    Site,

    /// <summary>The step from a season to the next, numbered as the season that it leaves.</summary>
    Step,

    Visit,
}

/// <summary>One formula of a survey model, such as <c>detection</c>, with its covariates.</summary>
public sealed class Process
{
    /// <summary>By unit; null where each unit has the row of its own number.</summary>
    private readonly int[]? rows;
    private readonly int[] units;
    private readonly Lazy<DesignScale> scale;

    /// <param name="units">By row of the data, the site, season or visit that it describes.</param>
    public Process(string name, Grain grain, Design design, DataFrame data, int[] units, DesignMatrix? matrix = null)
    {
        Name = name;
        Grain = grain;
        Design = design;
        Data = data;
        this.units = units;
        Matrix = matrix ?? design.Apply(data);
        scale = new(() => new(this));
        var inOrder = 0;
        while (inOrder < units.Length && units[inOrder] == inOrder)
        {
            inOrder++;
        }

        rows = inOrder == units.Length ? null : new int[units.Max() + 1];
        for (var row = 0; rows is not null && row < units.Length; row++)
        {
            rows[units[row]] = row;
        }
    }

    public string Name { get; }

    public Grain Grain { get; }

    public Design Design { get; }

    public DataFrame Data { get; }

    public IReadOnlyList<int> Units => units;

    public DesignMatrix Matrix { get; }

    /// <summary>The probit of an ordered state is left on its own scale.</summary>
    public Link Link =>
        Name switch
        {
            ProcessNames.Abundance => Link.Log,
            ProcessNames.State => Link.Identity,
            _ => Link.Logit,
        };

    internal DesignScale Scale => scale.Value;

    internal int RowOf(int unit) => rows is null ? unit : rows[unit];

    /// <summary>Another formula over the same rows.</summary>
    internal Process With(ModelFormula formula) => new(Name, Grain, new(formula, Data), Data, units);

    internal Process With(DesignMatrix matrix) =>
        matrix == Matrix ? this : new(Name, Grain, Design, Data, units, matrix);

    /// <summary>Other values of the covariates, coded with the fitted scales and levels.</summary>
    internal Process With(DataFrame data) => new(Name, Grain, Design, data, units);
}

/// <summary>The names of the formulas, which are also the families of their coefficients.</summary>
public static class ProcessNames
{
    public const string Occupancy = "occupancy";
    public const string Initial = "initial";
    public const string Colonization = "colonization";
    public const string Persistence = "persistence";
    public const string Abundance = "abundance";
    public const string High = "high";
    public const string State = "state";
    public const string Detection = "detection";
    public const string DetectionFirst = "detection_first";
    public const string DetectionLow = "detection_low";
    public const string DetectionHigh = "detection_high";
    public const string Recognition = "recognition";
}
