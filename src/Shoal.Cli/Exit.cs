namespace Shoal.Cli;

/// <summary>The command's exit statuses.</summary>
internal static class Exit
{
    public const int Done = 0;

    /// <summary>An analysis failed, or storage did. Whatever finished is kept.</summary>
    public const int Failed = 1;

    public const int BadInput = 2;

    /// <summary>What a shell reports after Ctrl-C.</summary>
    public const int Interrupted = 130;

    public static int Refuse(string message)
    {
        Console.Error.WriteLine(message);
        return BadInput;
    }
}

/// <summary>The command cannot be carried out as typed. The message says how to mend it, and holds no secret.</summary>
internal sealed class UsageException(string message) : Exception(message);
