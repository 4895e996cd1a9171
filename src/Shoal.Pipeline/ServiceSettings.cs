using System.Globalization;
using NCrontab;

namespace Shoal.Pipeline;

/// <summary>
/// What an operator may set, through the same names in the environment of <c>shoal serve</c> and in the Functions app's settings.
/// </summary>
public sealed record ServiceSettings
{
    public const string ScheduleName = "SHOAL_ANNUAL_SCHEDULE";

    /// <summary>How many computations this process runs at once.</summary>
    public int Workers { get; init; } = Environment.ProcessorCount;

    /// <summary>How long a study's files must stay unchanged before a run starts.</summary>
    public TimeSpan QuietPeriod { get; init; } = TimeSpan.FromSeconds(10);

    /// <summary>When the yearly run falls due, in UTC: by default 06:00 on 1 February.</summary>
    public CrontabSchedule AnnualSchedule { get; init; } = ParseSchedule("0 0 6 1 2 *");

    /// <summary>With this many runs under way, a request for another is told to retry.</summary>
    public int MostRuns { get; init; } = 50;

    public Uri? EventGridTopic { get; init; }

    /// <param name="read">A setting's text by its name, or null.</param>
    /// <exception cref="FormatException">A setting is malformed; the message names it.</exception>
    public static ServiceSettings Read(Func<string, string?> read)
    {
        var defaults = new ServiceSettings();
        return new()
        {
            QuietPeriod = Setting("SHOAL_QUIET_SECONDS", "a number of seconds from 0 to 3600",
                text => TimeSpan.FromSeconds(Number(text, 0, 3600)), defaults.QuietPeriod),
            AnnualSchedule = Setting(ScheduleName, "six cron fields, such as \"0 0 6 1 2 *\"", ParseSchedule, defaults.AnnualSchedule),
            MostRuns = Setting("SHOAL_MOST_RUNS", "a number from 1 to 10000", text => (int)Number(text, 1, 10_000), defaults.MostRuns),
            EventGridTopic = Setting<Uri?>("SHOAL_EVENT_GRID_TOPIC", "the topic's endpoint, as a URL", text => new(text), null),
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

        static double Number(string text, double least, double most) =>
            double.Parse(text, CultureInfo.InvariantCulture) is var number && number >= least && number <= most
                ? number
                : throw new FormatException();
    }

    private static CrontabSchedule ParseSchedule(string text) => CrontabSchedule.Parse(text, new() { IncludingSeconds = true });
}
