using System.Reflection;
using System.Xml.Linq;

namespace Shoal.Cli.Tests;

public class ArchitectureTests
{
    private static readonly string[] Layers = ["Numerics", "Models", "Studies", "Reports", "Pipeline", "Functions", "Cli"];

    [Fact]
    public void Each_project_depends_only_on_those_before_it()
    {
        Assert.Equal(
            Layers.Order(), Directory.GetDirectories(Path.Combine(Workspace.Root, "src")).Select(folder => folder.Split('.')[^1]).Order());
        Assert.All(Layers.Index(), layer => Assert.All(
            XDocument.Load(Path.Combine(Workspace.Root, "src", $"Shoal.{layer.Item}", $"Shoal.{layer.Item}.csproj"))
                .Descendants("ProjectReference"),
            reference => Assert.Contains(((string)reference.Attribute("Include")).Split('.')[^2], Layers[..layer.Index])));
    }

    [Theory]
    [InlineData("Numerics", "Json|Azure|Durable|System.IO")]
    [InlineData("Models", "Json|Azure|Durable|System.IO")]
    [InlineData("Studies", "Azure|Durable")]
    [InlineData("Reports", "Azure|Durable|Shoal.Numerics|MathNet")]
    [InlineData("Pipeline", "Shoal.Models|Shoal.Numerics")]
    public void A_project_knows_nothing_of_what_is_not_its_job(string layer, string foreign) =>
        Assert.All(Assembly.Load($"Shoal.{layer}").GetReferencedAssemblies(), reference => Assert.DoesNotMatch(foreign, reference.Name));
}
