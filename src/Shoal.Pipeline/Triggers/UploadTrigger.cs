using Shoal.Pipeline.Orchestration;
using Shoal.Pipeline.Runs;
using Shoal.Studies.Input;

namespace Shoal.Pipeline.Triggers;

/// <summary>A study's files as they were seen at one moment.</summary>
/// <param name="Listing">A digest of their names and versions.</param>
public sealed record Sighting(string Study, string Listing, double QuietSeconds);

/// <summary>New data: turns any number of uploads, in any order and however often they are reported, into one run.</summary>
public sealed class UploadTrigger
{
    private readonly Backend backend;

    internal UploadTrigger(Backend backend) => this.backend = backend;

    /// <summary>A file has landed at this path in the container of studies.</summary>
    public async Task OnUploadAsync(string path, IScheduler scheduler)
    {
        if (path.Split('/') is not [var study, _, ..] || !RunId.IsStudyName(study))
        {
            backend.Log.Ignored(path.Split('/')[0]);
            return;
        }

        var sighting = await SeeAsync(study);
        await scheduler.EnsureRunningAsync(Names.SettleUploads, $"settle-{Digest.Of(study, sighting.Listing)[..32]}", sighting);
    }

    /// <summary>Starts a run if the files are still as they were seen and one is due. Returns how they stand now.</summary>
    public async Task<Sighting> SettleAsync(Sighting earlier, IScheduler scheduler)
    {
        if (await SeeAsync(earlier.Study) is var before && before.Listing != earlier.Listing)
        {
            return before;
        }

        // Looking again after the read makes sure that the snapshot is not half of one upload and half of another.
        var study = await backend.Starter.ReadAsync(earlier.Study);
        if (await SeeAsync(earlier.Study) is var after && after.Listing != earlier.Listing)
        {
            return after;
        }

        await backend.Starter.StartAsync(earlier.Study, study, Trigger.Upload, scheduler);
        return earlier;
    }

    /// <summary>Uploads during a run found the study busy, so once it has closed they are looked at again.</summary>
    public async Task<bool> FollowUpAsync(string run, IScheduler scheduler)
    {
        await scheduler.EnsureRunningAsync(Names.SettleUploads, $"after-{run}", await SeeAsync(RunId.StudyOf(run)));
        return true;
    }

    internal async Task<Sighting> SeeAsync(string study) => new(
        study,
        Digest.Of((await backend.Stores.Studies.ListAsync(study)).Select(file => $"{file}"))[..32],
        backend.Settings.QuietPeriod.TotalSeconds);
}
