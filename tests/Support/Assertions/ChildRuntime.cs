using System.Runtime.CompilerServices;

namespace Shoal.Testing;

/// <summary>Settings that every process of a test inherits. Such a process is too short-lived to repay much compiling.</summary>
internal static class ChildRuntime
{
    [ModuleInitializer]
    public static void Configure()
    {
        // Code is optimised after 0x200 calls, and not 30.
        Environment.SetEnvironmentVariable("DOTNET_TC_CallCountThreshold", "200");

        // Code pages are not mapped afresh for each write. Under Wine, the runtime crashes without this.
        Environment.SetEnvironmentVariable("DOTNET_EnableWriteXorExecute", "0");

        // No test reads or changes the user's own start-up profile.
        Environment.SetEnvironmentVariable("SHOAL_CACHE", "none");
    }
}
