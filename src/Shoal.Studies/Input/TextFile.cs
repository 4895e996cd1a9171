namespace Shoal.Studies.Input;

/// <summary>Turns a file's bytes into text.</summary>
internal static class TextFile
{
    public static string Decode(byte[] content)
    {
        using var reader = new StreamReader(new MemoryStream(content));
        return reader.ReadToEnd();
    }
}
