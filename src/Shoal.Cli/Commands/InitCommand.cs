using System.CommandLine;
using System.Text;
using System.Text.Json;
using Shoal.Studies;
using Shoal.Studies.Binding;

namespace Shoal.Cli.Commands;

/// <summary>Copies out the sample with the fewest analyses among those that have the kind asked for.</summary>
internal static class InitCommand
{
    public static Command Create()
    {
        var kind = new Argument<string>("kind") { Description = $"The kind of analysis: {string.Join(", ", Study.Kinds)}." };
        var folder = new Argument<string>("dir") { Description = "A new or empty folder." };
        var command = new Command("init", "Write a small working study to edit.") { kind, folder };
        command.SetAction(parsed => Write(parsed.GetRequiredValue(kind), parsed.GetRequiredValue(folder)));
        return command;
    }

    private static int Write(string kind, string folder)
    {
        var sample = Samples().Select(files => (Files: files, Kinds: KindsIn(files[Study.FileName])))
            .Where(each => each.Kinds.Contains(kind))
            .OrderBy(each => each.Kinds[0] != kind).ThenBy(each => each.Kinds.Length).Select(each => each.Files).FirstOrDefault()
            ?? throw new UsageException($"There is no sample of kind \"{kind}\". The kinds are: {string.Join(", ", Study.Kinds)}.");
        if (File.Exists(folder) || (Directory.Exists(folder) && Directory.EnumerateFileSystemEntries(folder).Any()))
        {
            throw new UsageException($"\"{folder}\" is not empty, and Shoal will not write over it. Name a new folder.");
        }

        var study = Encoding.UTF8.GetString(sample[Study.FileName]);
        var opening = study.StartsWith('{') ? 1 : study.IndexOf("\n{", StringComparison.Ordinal) + 2;
        sample[Study.FileName] = Encoding.UTF8.GetBytes(study.Insert(opening, $"\n  \"$schema\": \"./{StudySchema.FileName}\","));
        sample[StudySchema.FileName] = StudySchema.Write();
        foreach (var (path, content) in sample)
        {
            var file = new FileInfo(Path.Combine(folder, path));
            file.Directory!.Create();
            File.WriteAllBytes(file.FullName, content);
        }

        Console.WriteLine($"Wrote {string.Join(", ", sample.Keys)} to {folder}.");
        Console.WriteLine($"Run it with: shoal run {folder}");
        return Exit.Done;
    }

    private static IEnumerable<Dictionary<string, byte[]>> Samples() => typeof(InitCommand).Assembly.GetManifestResourceNames()
        .Order(StringComparer.Ordinal)
        .Select(name => (Name: name, Parts: name.Split(['/', '\\'], 3)))
        .Where(each => each.Parts is ["sample-data", _, _])
        .GroupBy(each => each.Parts[1])
        .Select(files => files.ToDictionary(file => file.Parts[2],
            file => BinaryData.FromStream(typeof(InitCommand).Assembly.GetManifestResourceStream(file.Name)!).ToArray()));

    /// <summary>By analysis, its kind; empty for one that only extends another.</summary>
    private static string[] KindsIn(byte[] study)
    {
        using var document = JsonDocument.Parse(study, new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip });
        return [.. document.RootElement.GetProperty("analyses").EnumerateObject()
            .Select(analysis => analysis.Value.TryGetProperty("kind", out var kind) ? kind.GetString()! : "")];
    }
}
