using System.Reflection;

namespace Shoal.Functions.Tests;

/// <summary>What the project file tells the tests.</summary>
internal static class Built
{
    public static string Setting(string name) =>
        typeof(Built).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(each => each.Key == name).Value;
}
