using Shoal.Models.Inference;
using Shoal.Models.Regional;
using Shoal.Studies.Results;

namespace Shoal.Studies.Regional;

/// <summary>What a regional model's parameters mean.</summary>
internal sealed class RegionalGlossary(RegionalModel model, Words words) : Glossary(model, words)
{
    private readonly RegionalDesign design = model.Design;

    protected override Meaning? Own(string family, string? index) =>
        family switch
        {
            "initial" when design.Initial is null => new Meaning("first abundance", null, QuantityScale.Log).For(index),
            "capture" when IsGear(index!) => Formula(family)!
                .Effect($"gear {index![TowTable.Gear.Length..]}", per: null),
            "dispersal_distance" => new("dispersal distance", "units of the distances"),
            "cohort_sd" => Deviation("of first abundance among cohorts"),
            "initial_sd" => Deviation("of first abundance among a cohort's regions"),
            "survival_sd" => Deviation("of survival among steps and regions", QuantityScale.Logit),
            "survival_year_sd" => Deviation("of survival among cohorts", QuantityScale.Logit),
            "habitat_year_sd" => Deviation("of habitat quality among cohorts"),
            "state_sd" => Deviation("of the error in abundance after each step"),
            "availability_sd" => Deviation("of the error in capture that a region's tows share"),
            "capture_sd" => Deviation("of capture among tows"),
            "log_ratio" => new($"mean catch of component {index} over that of the one before", null, QuantityScale.Log),
            "logit_weight" => new($"share of tows in component {index} against the first", null, QuantityScale.Logit),
            _ => null,
        };

    protected override FormulaWords? Describe(string formula) =>
        formula switch
        {
            "initial" => new(new("first abundance"), Link.Log, design.Initial?.Source),
            "survival" => new(new("surviving a step"), Link.Logit, design.Survival.Source),
            "habitat" => new(new("habitat quality"), Link.Log, design.Habitat.Source),
            "capture" => new(new("capture"), Link.Log, design.Capture.Source),
            _ => null,
        };

    private static Meaning Deviation(string of, QuantityScale scale = QuantityScale.Log) =>
        new($"standard deviation {of}", null, scale);

    /// <summary>Each gear but the reference has an intercept, which is no column of the formula.</summary>
    private bool IsGear(string column) =>
        column.StartsWith(TowTable.Gear, StringComparison.Ordinal)
        && design.Capture.Source?.Design.Names.Contains(column) != true;
}
