namespace Shoal.Studies.Analyses;

/// <summary>Every kind of analysis. A new kind is one folder and one line here.</summary>
internal static class Catalog
{
    public static IReadOnlyList<Kind> Kinds { get; } =
    [
        .. LifeCycle.LifeCycleKinds.All,
        .. Trend.TrendKinds.All,
        .. Surveys.SurveysKinds.All,
        .. Regional.RegionalKinds.All,
        .. StockRecruit.StockRecruitKinds.All,
        .. Elicitation.ElicitationKinds.All,
        .. Comparison.ComparisonKinds.All,
        .. Simulation.SimulationKinds.All,
    ];
}
