using System.Text;
using System.Text.Unicode;

namespace Shoal.Studies.Input;

/// <summary>Turns a file's bytes into text.</summary>
internal static class TextFile
{
    /// <summary>Reads UTF-8, UTF-16 or UTF-32 by its mark or its pattern, and anything else as Windows-1252.</summary>
    public static string Decode(byte[] content)
    {
        var encoding = content switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, ..] => Encoding.BigEndianUnicode,
            _ when Utf8.IsValid(content) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        var start = encoding.IsSingleByte && content is [0xEF, 0xBB, 0xBF, ..] ? 3 : 0;

        // Some Windows programs end a file with Ctrl-Z, or pad it with zeros.
        return encoding.GetString(content.AsSpan(start)).TrimStart('\uFEFF').TrimEnd('\u001A', '\0');
    }
}
