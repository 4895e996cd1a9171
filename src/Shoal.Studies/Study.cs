using System.Text.RegularExpressions;
using Shoal.Studies.Analyses;
using Shoal.Studies.Binding;
using Shoal.Studies.Input;

namespace Shoal.Studies;

/// <summary>A study as read from its files: ready to run if it has no faults.</summary>
public sealed partial class Study
{
    public const string FileName = "study.json";

    private Study(StudySettings? settings, IReadOnlyList<StudyNode> analyses, IReadOnlyList<StudyFile> files, IReadOnlyList<Fault> faults) =>
        (Settings, Analyses, Files, Faults) = (settings, analyses, files, faults);

    /// <summary>The name that the study gives itself, if it does.</summary>
    public string? Name => Settings?.Name;

    public long Seed => Settings?.Seed ?? 0;

    public bool AnnualUpdate => Settings?.AnnualUpdate ?? false;

    /// <summary>In the order written.</summary>
    public IReadOnlyList<StudyNode> Analyses { get; }

    /// <summary>Every file that was read, <c>study.json</c> included.</summary>
    public IReadOnlyList<StudyFile> Files { get; }

    public IReadOnlyList<Fault> Faults { get; }

    internal StudySettings? Settings { get; }

    /// <summary>Reads and validates everything, and fits nothing.</summary>
    /// <param name="addition">One more analysis, such as a posted scenario, as a name and the JSON of its settings.</param>
    public static Study Read(IStudySource source, (string Name, string Json)? addition = null) => Read(source, Catalog.Kinds, addition);

    internal static Study Read(IStudySource source, IReadOnlyList<Kind> kinds, (string Name, string Json)? addition = null)
    {
        var faults = new Faults();
        var files = new StudyFiles(source, faults);
        var tree = files.Open(FileName, new(FileName), Limits.StudyBytes) is { } file ? JsonTree.Parse(FileName, TextFile.Decode(file.Content), faults) : null;
        if (addition is var (added, json) && tree?.Members.GetValueOrDefault("analyses") is { } declared && JsonTree.Parse("request", json, faults) is { } extra)
        {
            declared.Members[added] = extra;
        }

        if (tree is null || new Binder(faults).Bind(typeof(StudySettings), tree) is not StudySettings settings || !IsWithinReach(settings, faults))
        {
            return new(null, [], files.All, [.. faults]);
        }

        var reader = new StudyReader(settings, files, faults, kinds);
        foreach (var (name, table) in settings.Tables)
        {
            reader.Table(name, table.Location);
        }

        CheckNames(settings, faults);
        StudyNode[] analyses = [.. settings.Analyses.Select(each => reader.Analysis(each.Key, each.Value.Location)).OfType<StudyNode>()];
        return new(settings, analyses, files.All, [.. faults]);
    }

    private static bool IsWithinReach(StudySettings settings, Faults faults)
    {
        var before = faults.Raised;
        if (settings.Format > Build.Format)
        {
            faults.Add(settings.At(nameof(settings.Format)), $"This study is in format {settings.Format}, and Shoal {Build.Version} reads up to format {Build.Format}. Upgrade Shoal.");
        }

        if (settings.Analyses.Count is 0 or > Limits.Analyses || settings.Tables.Count > Limits.Files)
        {
            faults.Add(settings.At(nameof(settings.Analyses)), $"A study has from 1 to {Limits.Analyses} analyses, and {Limits.Files} tables at most.");
        }

        return faults.Raised == before;
    }

    /// <summary>An analysis's name becomes a folder of results, on file systems that may ignore letter case.</summary>
    private static void CheckNames(StudySettings settings, Faults faults)
    {
        HashSet<string> taken = new(["summary.json", "manifest.json", "report.html", "changes.json"], StringComparer.OrdinalIgnoreCase);
        foreach (var (name, tree) in settings.Analyses)
        {
            if (!FolderName().IsMatch(name))
            {
                faults.Add(tree.Location, $"\"{name}\" cannot name a folder of results. Use up to 80 letters, digits, spaces, '-', '_' and '.', "
                    + "starting and ending with a letter or digit.");
            }
            else if (!taken.Add(name))
            {
                faults.Add(tree.Location, $"\"{name}\" would share its folder of results with another, since letter case may not count. Rename it.");
            }
        }
    }

    [GeneratedRegex(@"\A[\p{L}\p{N}]([\p{L}\p{N} _.-]{0,78}[\p{L}\p{N}])?\z")]
    private static partial Regex FolderName();
}
