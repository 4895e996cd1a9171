using Shoal.Studies.Analyses;

namespace Shoal.Studies.StockRecruit;

internal static class StockRecruitKinds
{
    public static Kind[] All { get; } = [Kind.Of<StockRecruitSettings>("stock-recruit", StockRecruitAnalysis.Prepare)];
}
