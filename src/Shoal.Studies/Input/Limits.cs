namespace Shoal.Studies.Input;

/// <summary>Sizes past which input is refused. Each is well above real use; the manual lists them.</summary>
public static class Limits
{
    public const int StudyBytes = 1 << 20;
    public const int FileBytes = 128 << 20;
    public const int Files = 500;
    public const int Rows = 2_000_000;
    public const int Columns = 2_000;
    public const int Nesting = 32;
    public const int Analyses = 200;

    /// <summary>The refusal of a file longer than its limit in bytes.</summary>
    public static InvalidDataException TooLong(int limit) => new($"This file is larger than the limit of {limit >> 20} MB.");
}
