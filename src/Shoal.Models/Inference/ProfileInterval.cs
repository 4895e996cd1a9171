using Shoal.Numerics.Optimisation;

namespace Shoal.Models.Inference;

/// <summary>The values of one parameter at which the likelihood, maximised over the others, is not significantly below its peak.</summary>
public static class ProfileInterval
{
    private const int MaxFits = 30;

    /// <summary>How near a root must come to the one wanted. Roots this close are the same.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>A profile that has fallen, and then stays level for this many ever longer steps, has reached its asymptote.</summary>
    private const int LevelSteps = 2;

    /// <summary>The most by which a step outwards multiplies the distance.</summary>
    private const double LongestStep = 3;

    /// <summary>A smaller root may be a plateau about the estimate itself, beyond which the profile falls.</summary>
    private const double Fallen = 0.05;

    /// <summary>
    /// The interval. An end that the likelihood never falls to is the edge of the support, or NaN where there is no edge.
    /// </summary>
    public static (double Lower, double Upper) Of(Model model, Fit fit, int parameter) =>
        (End(model, fit, parameter, -1), End(model, fit, parameter, 1));

    /// <summary>
    /// The root of twice the fall in log-likelihood is nearly linear in the parameter, so a secant search on it ends in a few fits.
    /// </summary>
    private static double End(Model model, Fit fit, int index, int side)
    {
        var parameter = model.Parameters[index] with { IsReciprocal = false };
        var centre = parameter.ToSearch(fit.Values[index]);
        var wanted = Estimate.Reach(fit.Level);
        var room =
            side < 0 && double.IsFinite(parameter.Floor())
                ? Math.Max(0, centre - parameter.Floor())
                : double.PositiveInfinity;
        var error = fit.Estimates[index].StandardError / parameter.FromSearch(centre).Slope;
        var start = model.AwayFromZero(fit.Values);
        var held = new double?[start.Length];
        var mayRestart = true;
        (double Distance, double Root) inside = (0, 0),
            outside = (double.NaN, double.NaN);
        var distance = Math.Min(room, error > 0 ? wanted * error : 0.1);
        var level = 0;
        for (var fits = 0; fits < MaxFits && level < LevelSteps; fits++)
        {
            held[index] = parameter.FromSearch(centre + (side * distance)).Value;

            // Where every restart has failed once, it would fail again at each step nearby, and at great cost.
            var peak = mayRestart ? model.Maximise(start, held) : MaximumLikelihood.Search(model, start, held);
            mayRestart &= peak.Reason == StopReason.Converged;
            var root = Math.Sqrt(2 * Math.Max(0, fit.LogLikelihood - peak.LogLikelihood));
            if (Math.Abs(root - wanted) < Tolerance || (distance == room && root < wanted))
            {
                return parameter.ZeroAtFloor(held[index]!.Value);
            }

            var isOpen = double.IsPositiveInfinity(room) && double.IsNaN(outside.Distance);
            level = isOpen && root > Fallen && Math.Abs(root - inside.Root) < Tolerance ? level + 1 : 0;
            (inside, outside) = root < wanted ? ((distance, root), outside) : (inside, (distance, root));
            var share = (wanted - inside.Root) / (outside.Root - inside.Root);
            distance = double.IsNaN(outside.Distance)
                ? Math.Min(room, distance * (level > 0 ? LongestStep : Math.Min(LongestStep, 1.02 * wanted / root)))
                : inside.Distance + ((outside.Distance - inside.Distance) * (share > 0 && fits < 8 ? share : 0.5));
        }

        return double.NaN;
    }
}
