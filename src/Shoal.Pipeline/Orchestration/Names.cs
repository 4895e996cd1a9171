namespace Shoal.Pipeline.Orchestration;

/// <summary>The names of the orchestrations and activities. Runs in flight have them in their history, so they never change.</summary>
public static class Names
{
    public const string RunStudy = nameof(RunStudy);
    public const string WorkPage = nameof(WorkPage);
    public const string SettleUploads = nameof(SettleUploads);
    public const string RunYear = nameof(RunYear);

    public const string Plan = nameof(Plan);
    public const string Advance = nameof(Advance);
    public const string Work = nameof(Work);
    public const string Finish = nameof(Finish);
    public const string FollowUp = nameof(FollowUp);
    public const string Settle = nameof(Settle);
    public const string ListStudies = nameof(ListStudies);
    public const string RunAnnually = nameof(RunAnnually);
    public const string WriteDigest = nameof(WriteDigest);
}
