using Shoal.Studies.Analyses;

namespace Shoal.Studies.Surveys;

internal static class SurveysKinds
{
    public static Kind[] All { get; } = [];
}
