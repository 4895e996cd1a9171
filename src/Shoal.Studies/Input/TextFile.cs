using System.Buffers;
using System.Text;
using System.Text.Unicode;

namespace Shoal.Studies.Input;

/// <summary>Turns a file's bytes into text.</summary>
internal static class TextFile
{
    /// <inheritdoc cref="ToUtf8"/>
    public static string Decode(byte[] content) => Encoding.UTF8.GetString(ToUtf8(content).Span);

    /// <summary>Reads UTF-8, UTF-16 or UTF-32 by its mark or its pattern, and anything else as Windows-1252. UTF-8 is not copied.</summary>
    public static ReadOnlyMemory<byte> ToUtf8(byte[] content)
    {
        var other = content switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32.GetString(content),
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true).GetString(content),
            [0xFF, 0xFE, ..] or [not 0, 0, _, 0, ..] => Encoding.Unicode.GetString(content),
            [0xFE, 0xFF, ..] or [0, not 0, 0, ..] => Encoding.BigEndianUnicode.GetString(content),
            _ => Utf8.IsValid(content) ? null : DecodeLegacy(content),
        };
        ReadOnlyMemory<byte> text = other is null ? content : Encoding.UTF8.GetBytes(other);
        while (text.Span.StartsWith(Encoding.UTF8.Preamble))
        {
            text = text[Encoding.UTF8.Preamble.Length..];
        }

        // Some Windows programs end a file with Ctrl-Z, or pad it with zeros.
        return text.TrimEnd("\u001A\0"u8);
    }

    /// <summary>The lines of UTF-8 text that hold anything, numbered from 1.</summary>
    public static IEnumerable<(int Number, string Text)> Lines(ReadOnlyMemory<byte> text)
    {
        for (var number = 1; !text.IsEmpty; number++)
        {
            var length = text.Span.IndexOfAny("\r\n"u8) is >= 0 and var end ? end : text.Length;
            var line = Encoding.UTF8.GetString(text.Span[..length]);
            text = text[Math.Min(text.Length, length + (text.Span[length..].StartsWith("\r\n"u8) ? 2 : 1))..];
            if (!string.IsNullOrWhiteSpace(line))
            {
                yield return (number, line);
            }
        }
    }

    /// <summary>Windows-1252, unless the file is UTF-8 into which some Windows-1252 letters were pasted.</summary>
    private static string DecodeLegacy(byte[] content)
    {
        var legacy = CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(content);
        var mixed = new StringBuilder();
        var valid = 0;
        var stray = 0;
        for (var at = 0; at < content.Length; )
        {
            var isValid =
                Rune.DecodeFromUtf8(content.AsSpan(at), out var letter, out var length) == OperationStatus.Done;
            valid += isValid && length > 1 ? 1 : 0;
            stray += isValid ? 0 : 1;
            mixed.Append(isValid && length > 1 ? letter.ToString() : legacy.AsSpan(at, length));
            at += length;
        }

        // Windows-1252 text forms a UTF-8 sequence only by rare accident.
        return 10 * valid > stray ? mixed.ToString() : legacy;
    }
}
