using System.Reflection;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace Shoal.Cli.Tests;

public partial class ArchitectureTests
{
    private static readonly string[] Layers =
    [
        "Numerics",
        "Models",
        "Studies",
        "Reports",
        "Pipeline",
        "Functions",
        "Cli",
    ];

    [Fact]
    public void Each_project_depends_only_on_those_before_it()
    {
        Assert.Equal(
            Layers.Order(),
            Directory
                .GetDirectories(Path.Combine(Workspace.Root, "src"))
                .Select(folder => folder.Split('.')[^1])
                .Order()
        );
        Assert.All(Layers.Index(), layer =>
            Assert.All(
                XDocument
                    .Load(Path.Combine(Workspace.Root, "src", $"Shoal.{layer.Item}", $"Shoal.{layer.Item}.csproj"))
                    .Descendants("ProjectReference"),
                reference =>
                    Assert.Contains(((string)reference.Attribute("Include")).Split('.')[^2], Layers[..layer.Index])
            )
        );
    }

    [Theory]
    [InlineData("Numerics", "Json|Azure|Durable|System.IO")]
    [InlineData("Models", "Json|Azure|Durable|System.IO")]
    [InlineData("Studies", "Azure|Durable")]
    [InlineData("Reports", "Azure|Durable|Shoal.Numerics|MathNet")]
    [InlineData("Pipeline", "Shoal.Models|Shoal.Numerics")]
    public void A_project_knows_nothing_of_what_is_not_its_job(string layer, string foreign) =>
        Assert.All(Assembly.Load($"Shoal.{layer}").GetReferencedAssemblies(), reference =>
            Assert.DoesNotMatch(foreign, reference.Name)
        );

    /// <summary>Only the catalogue lists the families, and only what is kept for release 1 forwards to them.</summary>
    [Theory]
    [InlineData("Models")]
    [InlineData("Studies")]
    public void A_family_uses_no_other_and_an_analysis_names_none(string layer)
    {
        var root = Path.Combine(Workspace.Root, "src", $"Shoal.{layer}");
        string[] families = [.. Directory.GetDirectories(Path.Combine(root, "Families")).Select(Path.GetFileName)];
        var uses = (
            from file in Directory.EnumerateFiles(root, "*.cs", SearchOption.AllDirectories)
            let path = Path.GetRelativePath(root, file).Split(Path.DirectorySeparatorChar)
            where path is not (["Compatibility", ..] or ["Running", "Catalog.cs"])
            from match in Namespace().Matches(File.ReadAllText(file))
            let family = match.Groups[1].Value
            where families.Contains(family)
            select (File: string.Join('/', path), IsOwn: path is ["Families", var own, ..] && own == family)
        ).ToList();

        Assert.Contains(uses, use => use.IsOwn);
        Assert.Empty(uses.Where(use => !use.IsOwn).Select(use => use.File).ToList());
    }

    /// <summary>A result's fields are the properties of a named record, and not keys that some line of code spells.</summary>
    [Fact]
    public void Results_are_written_from_records()
    {
        var files = Directory.GetFiles(
            Path.Combine(Workspace.Root, "src", "Shoal.Studies"),
            "*.cs",
            SearchOption.AllDirectories
        );
        Assert.NotEmpty(files);
        Assert.Empty(files.Where(file => Untyped().IsMatch(File.ReadAllText(file))).Select(Path.GetFileName).ToList());
    }

    /// <summary>An anonymous object, or a field of the summary that is set by its name.</summary>
    [GeneratedRegex(@"\bnew\s*\{|\.Summary\[[^\]]*\]\s*=[^=]")]
    private static partial Regex Untyped();

    [GeneratedRegex(@"\b(?:Models|Studies)\.(\w+)")]
    private static partial Regex Namespace();
}
