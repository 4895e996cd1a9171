using System.Globalization;
using NCrontab;
using Shoal.Pipeline.Http;

namespace Shoal.Pipeline;

/// <summary>
/// What an operator may set, through the same names in the environment of <c>shoal serve</c> and in the Functions app's settings.
/// </summary>
public sealed record ServiceSettings
{
    public const string ScheduleName = "SHOAL_ANNUAL_SCHEDULE";

    /// <summary>The name of the setting behind <see cref="LongestStep"/>, in which 0 stands for no limit.</summary>
    public const string StepName = "SHOAL_STEP_MINUTES";

    /// <summary>The name of the setting that holds the key for uploads. Without it they are off.</summary>
    public const string WriteKeyName = "SHOAL_WRITE_KEY";

    /// <summary>How many computations this process runs at once.</summary>
    public int Workers { get; init; } = Environment.ProcessorCount;

    /// <summary>How long a study's files must stay unchanged before a run starts.</summary>
    public TimeSpan QuietPeriod { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>When the yearly run falls due, in UTC: by default 06:00 on 1 February.</summary>
    public CrontabSchedule AnnualSchedule { get; init; } = ParseSchedule("0 0 6 1 2 *");

    /// <summary>With this many runs under way, a request for another must retry. Scenarios count apart.</summary>
    public int MostRuns { get; init; } = 50;

    public Uri? EventGridTopic { get; init; }

    /// <summary>The time between sweeps, in a host that has no timer of its own.</summary>
    public TimeSpan SweepInterval { get; init; } = TimeSpan.FromMinutes(1);

    /// <summary>
    /// A step that takes longer fails its run, once and with the reason; null for no limit. The default lies just
    /// within the Functions app's <c>functionTimeout</c> of an hour, past which the host would repeat the step.
    /// </summary>
    public TimeSpan? LongestStep { get; init; } = TimeSpan.FromMinutes(55);

    /// <summary>How long snapshots and stored work that no run uses are kept.</summary>
    public TimeSpan KeepWork { get; init; } = TimeSpan.FromDays(30);

    /// <summary>How long results that nothing is compared with are kept; null for ever.</summary>
    public TimeSpan? KeepResults { get; init; }

    internal WriteKey? WriteKey { get; init; }

    /// <param name="read">A setting's text by its name, or null.</param>
    /// <exception cref="FormatException">A setting is malformed; the message names it.</exception>
    public static ServiceSettings Read(Func<string, string?> read)
    {
        const string Period = "a number of days from 1 to 36500";
        var defaults = new ServiceSettings();
        return new()
        {
            QuietPeriod = Setting(
                "SHOAL_QUIET_SECONDS",
                "a number of seconds from 0 to 3600",
                text => TimeSpan.FromSeconds(Number(text, 0, 3600)),
                defaults.QuietPeriod
            ),
            AnnualSchedule = Setting(
                ScheduleName,
                "six cron fields, such as \"0 0 6 1 2 *\"",
                ParseSchedule,
                defaults.AnnualSchedule
            ),
            MostRuns = Setting(
                "SHOAL_MOST_RUNS",
                "a number from 1 to 10000",
                text => (int)Number(text, 1, 10_000),
                defaults.MostRuns
            ),
            EventGridTopic = Setting<Uri?>(
                "SHOAL_EVENT_GRID_TOPIC",
                "the topic's endpoint, as a URL",
                text => new(text),
                null
            ),
            SweepInterval = Setting(
                "SHOAL_SWEEP_SECONDS",
                "a number of seconds from 1 to 600",
                text => TimeSpan.FromSeconds(Number(text, 1, 600)),
                defaults.SweepInterval
            ),
            LongestStep = Setting(
                StepName,
                "a number of minutes up to 1440, or 0 for no limit",
                text => Number(text, 0, 1440) is > 0 and var minutes ? TimeSpan.FromMinutes(minutes) : null,
                defaults.LongestStep
            ),
            KeepWork = Setting("SHOAL_KEEP_WORK_DAYS", Period, Days, defaults.KeepWork),
            KeepResults = Setting("SHOAL_KEEP_RESULTS_DAYS", Period, text => Days(text), defaults.KeepResults),
            WriteKey = Setting<WriteKey?>(
                WriteKeyName,
                $"a secret of at least {WriteKey.MinLength} ASCII characters",
                text => new(text),
                null
            ),
        };

        T Setting<T>(string name, string expected, Func<string, T> parse, T otherwise)
        {
            try
            {
                return read(name) is { Length: > 0 } text ? parse(text) : otherwise;
            }
            catch (Exception error) when (error is FormatException or CrontabException)
            {
                throw new FormatException($"{name} must be {expected}.", error);
            }
        }

        static TimeSpan Days(string text) => TimeSpan.FromDays(Number(text, 1, 36_500));

        static double Number(string text, double min, double max) =>
            double.Parse(text, CultureInfo.InvariantCulture) is var number && number >= min && number <= max
                ? number
                : throw new FormatException();
    }

    private static CrontabSchedule ParseSchedule(string text) =>
        CrontabSchedule.Parse(text, new() { IncludingSeconds = true });
}
