namespace Shoal.Cli.Tests;

/// <summary>Holds the command to results that independent programs got from real data.</summary>
public class ReferenceCaseTests
{
    [Theory]
    [InlineData("life-cycle")]
    [InlineData("life-cycle-listed")]
    [InlineData("life-cycle-search")]
    [InlineData("life-cycle-stepwise")]
    [InlineData("bull-trout")]
    [InlineData("smelt-bayes")]
    [InlineData("textbook-surveys")]
    [InlineData("smelt-surveys")]
    public async Task The_case_holds(string name)
    {
        string[] arguments = [Outside.Shared("check-case"), Outside.Shared($"cases/{name}")];
        using var check = await new Child(Outside.Program("python3"), arguments, null, $"SHOAL='{Child.ShoalPath}'").EndAsync();
        Assert.True(check.ExitCode == 0, check.Output + check.Errors);
    }
}
