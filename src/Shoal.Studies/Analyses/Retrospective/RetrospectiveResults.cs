using MathNet.Numerics.Statistics;
using Shoal.Models.Inference;
using Shoal.Studies.Results;

namespace Shoal.Studies.Retrospective;

/// <summary>Mohn's rho, with the tables and the figure behind it.</summary>
/// <param name="all">From the fit of the whole series on.</param>
internal sealed class RetrospectiveResults(Peeler peeler, Peel[] all)
{
    private const int MaxPanels = 12;

    private readonly string[] tracks = [.. all[0].Tracks.Keys];

    /// <summary>Stages are one population's, whose last speaks for it. Groups are each their own.</summary>
    private string? Main => tracks.Length == 1 || peeler.TrackName != "group" ? tracks[^1] : null;

    public void AddTo(AnalysisResult result)
    {
        var rho = tracks.ToDictionary(
            track => track,
            track =>
                all.Skip(1)
                    .Where(peel => peel.IsSound)
                    .Select(peel => Revision(peel, track))
                    .Where(double.IsFinite)
                    .Mean()
        );
        result.Add(new Fields(rho, all.Skip(1).Select(FieldsOf)));
        var typical = Main is null ? rho.Values.Where(double.IsFinite).Median() : rho[Main];
        result.Headline = $"{Prose.Count(all.Length - 1, "peel")}, Mohn's rho {Prose.Number(typical, 2)}";
        result.Findings.Add(
            $"Fits that ended earlier put their last {Main ?? "abundance of the median group"} {Prose.Percent(Math.Abs(typical))} "
                + $"{(typical < 0 ? "below" : "above")} today's estimate, on average (Mohn's rho {Prose.Number(typical, 2)})."
        );
        if (all.Where(peel => !peel.IsSound).Select(peel => $"{peel.Last}").ToList() is [_, ..] unsound)
        {
            result.Warnings.Add(
                new(
                    Warning.NotConverged,
                    $"The fits that end in {peeler.TimeName} {Warning.List(unsound)} did not "
                        + "converge, or do not identify abundance, and are left out of rho. Use fewer peels."
                )
            );
        }

        result.Tables.Add(
            ResultTable.Of(
                "states",
                "Abundance in each peel",
                ["peel", peeler.TimeName, peeler.TrackName, .. ResultTable.EstimateColumns],
                all.SelectMany(peel =>
                    peel.Tracks.SelectMany(
                            track => track.Value,
                            (track, each) => (Track: track.Key, Time: each.Key, each.Value)
                        )
                        .OrderBy(each => each.Time)
                        .Select(each => new object?[] { peel.Number, each.Time, each.Track, each.Value })
                )
            )
        );
        result.Tables.Add(
            ResultTable.Of(
                "estimates",
                "Estimates in each peel",
                ["peel", "parameter", .. ResultTable.EstimateColumns],
                all.SelectMany(peel =>
                    peel.Fitted.Parameters.Zip(peel.Fitted.Fit.Estimates, (parameter, estimate) =>
                        new object?[] { peel.Number, parameter, estimate }
                    )
                )
            )
        );
        string[] drawn = Main is null
            ? [.. tracks.OrderByDescending(track => Math.Abs(rho[track])).Take(MaxPanels)]
            : [Main];
        result.Figures.Add(
            new(
                "peels",
                "Estimates as they stood in earlier years",
                "Ends that all lie to one side show a bias."
                    + (drawn.Length == MaxPanels ? " The groups revised most are drawn." : ""),
                Array.ConvertAll(drawn, Panel)
            )
        );
        result.Method.Add(
            new(
                $"The model was refitted by maximum likelihood without its last {peeler.TimeName}s, one more each time. Covariates kept their scales.",
                [
                    $"rho = mean over peels of (the peel's last estimate / the full fit's estimate for that {peeler.TimeName} − 1)",
                ],
                "Mohn 1999, ICES J. Mar. Sci. 56: 473–488"
            )
        );
    }

    private double Revision(Peel peel, string track) =>
        peel.Identifies(track) && all[0].Tracks[track].TryGetValue(peel.Last, out var now)
            ? (peel.LastOf(track).Value / now.Value) - 1
            : double.NaN;

    private PeelFields FieldsOf(Peel peel) =>
        new(
            peeler.TimeName == "cohort" ? peel.Last : null,
            peeler.TimeName == "cohort" ? null : peel.Last,
            peel.IsSound,
            Main is null
                ? null
                : Quantity.Of(peel.LastOf(Main), $"{Main} of {peeler.TimeName} {peel.Last}", peeler.Unit),
            Main is null
                ? tracks.Select(track => Revision(peel, track)).Where(double.IsFinite).Median()
                : Revision(peel, Main)
        );

    private Panel Panel(string track) =>
        new(
            Main is null ? track : null,
            new(Prose.Capital(peeler.TimeName)),
            new(new ColumnLabel(Main ?? "abundance", peeler.Unit).ToString()) { IsLog = true },
            [
                .. all.Where(peel => peel.IsSound)
                    .Select(peel =>
                        Layer.Of(
                            Mark.Line,
                            $"to {peel.Last}",
                            peel.Tracks[track].Select(each => ((double)each.Key, each.Value.Value))
                        )
                    ),
            ]
        );

    private sealed record Fields(Dictionary<string, double> Rho, IEnumerable<PeelFields> Peels);

    private sealed record PeelFields(
        [property: OmitNull] int? LastCohort,
        [property: OmitNull] int? LastYear,
        bool Used,
        Quantity? LastAbundance,
        double RelativeDifference
    );
}
