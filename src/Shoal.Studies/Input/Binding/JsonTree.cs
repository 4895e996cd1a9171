using System.Text;
using System.Text.Json;
using Shoal.Studies.Input;

namespace Shoal.Studies.Binding;

/// <summary>A JSON value that remembers where it was written, which the framework's document types do not.</summary>
/// <param name="Text">A string's content, or the literal of a number, truth value or null.</param>
internal sealed record JsonTree(JsonTokenType Token, Location Location, string Text)
{
    public OrderedDictionary<string, JsonTree> Members { get; init; } = [];

    public List<JsonTree> Items { get; } = [];

    public bool IsObject => Token == JsonTokenType.StartObject;

    public bool IsArray => Token == JsonTokenType.StartArray;

    /// <summary>Parses JSON with comments and trailing commas; null after a fault in its syntax.</summary>
    public static JsonTree? Parse(string file, string text, Faults faults)
    {
        var utf8 = Encoding.UTF8.GetBytes(text);
        var reader = new Utf8JsonReader(
            utf8,
            new()
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
                MaxDepth = Limits.Nesting,
            }
        );
        int[] lineStarts = [0, .. Enumerable.Range(1, utf8.Length).Where(i => utf8[i - 1] == '\n')];
        try
        {
            reader.Read();
            var tree = Read(ref reader, "", reader.TokenStartIndex);
            reader.Read();
            return tree;
        }
        catch (JsonException error)
        {
            var location = new Location(file, (int?)error.LineNumber + 1, $"{error.BytePositionInLine + 1}");
            faults.Add(
                location,
                $"This is not valid JSON. {error.Message.Split(" LineNumber:")[0].Split(" Expected the input")[0]}"
            );
        }
        catch (InvalidOperationException)
        {
            faults.Add(Locate(reader.TokenStartIndex, ""), "This text holds an escape that is not a character.");
        }

        return null;

        Location Locate(long offset, string key)
        {
            var found = Array.BinarySearch(lineStarts, (int)offset);
            var line = found >= 0 ? found : ~found - 1;
            return new(file, line + 1, $"{offset - lineStarts[line] + 1}", key);
        }

        JsonTree Read(ref Utf8JsonReader reader, string key, long offset)
        {
            var content =
                reader.TokenType == JsonTokenType.String
                    ? reader.GetString()!
                    : Encoding.UTF8.GetString(reader.ValueSpan);
            var tree = new JsonTree(reader.TokenType, Locate(offset, key), content);
            while (tree.IsArray && reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                tree.Items.Add(Read(ref reader, $"{key}[{tree.Items.Count}]", reader.TokenStartIndex));
            }

            while (tree.IsObject && reader.Read() && reader.TokenType != JsonTokenType.EndObject)
            {
                var name = reader.GetString()!;
                var start = reader.TokenStartIndex;
                reader.Read();
                var member = Read(ref reader, key.Length == 0 ? name : $"{key}.{name}", start);
                if (!tree.Members.TryAdd(name, member))
                {
                    faults.Add(
                        member.Location,
                        $"\"{name}\" is already given in row {tree.Members[name].Location.Row}. Keep one of them."
                    );
                }
            }

            return tree;
        }
    }

    /// <summary>This object with a value at a path of keys. Objects on the way are made where there are none.</summary>
    public JsonTree With(ReadOnlySpan<string> path, JsonTree value)
    {
        if (path.IsEmpty)
        {
            return value;
        }

        var inner = Members.GetValueOrDefault(path[0]) is { IsObject: true } member
            ? member
            : new(JsonTokenType.StartObject, value.Location, "{");
        return this with { Members = new(Members) { [path[0]] = inner.With(path[1..], value) } };
    }

    /// <summary>The text of a member, if it is there and is a string.</summary>
    public string? TextOf(string key) =>
        Members.GetValueOrDefault(key) is { Token: JsonTokenType.String } member ? member.Text : null;

    /// <summary>The value without its comments or layout.</summary>
    public override string ToString() =>
        IsObject ? $"{{{string.Join(',', Members.Select(member => $"{Quote(member.Key)}:{member.Value}"))}}}"
        : IsArray ? $"[{string.Join(',', Items)}]"
        : Token == JsonTokenType.String ? Quote(Text)
        : Text;

    private static string Quote(string text) => $"\"{JsonEncodedText.Encode(text)}\"";
}
