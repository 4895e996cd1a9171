using Shoal.Studies.Analyses;
using Shoal.Studies.Formulas;
using Shoal.Studies.Regional.Scenarios;

namespace Shoal.Studies.Regional;

internal static class RegionalKinds
{
    public const string Family = "regional-abundance";

    public static Kind[] All { get; } =
    [
        Kind.Of<RegionalSettings>(Family, RegionalAnalysis.Prepare),
        Kind.Of<TermSelectionSettings>("selection", RegionalSelection.Prepare, Family),
        Kind.Of<RegionalProjectionSettings>("projection", RegionalProjection.Prepare, Family),
        Kind.Of<RegionalSensitivitySettings>("sensitivity", RegionalSensitivity.Prepare, Family),
    ];
}
