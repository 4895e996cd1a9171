using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Shoal.Models.Inference;

namespace Shoal.Studies.Results;

/// <summary>The JSON that users read: camel case, words for enums, and null for a number that does not exist.</summary>
public static class ResultJson
{
    public static JsonSerializerOptions Options { get; } =
        new(JsonSerializerDefaults.Web)
        {
            WriteIndented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            Converters = { new FiniteOrNull(), new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        };

    /// <summary>As <see cref="Options"/>, with an <see cref="Estimate"/> written as it stands anywhere in a summary.</summary>
    internal static JsonSerializerOptions Fields { get; } =
        new(Options)
        {
            Converters = { new EstimateConverter() },
            TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { OmitAbsent } },
        };

    public static byte[] Write<T>(T value) => [.. JsonSerializer.SerializeToUtf8Bytes(value, Options), (byte)'\n'];

    public static T Read<T>(ReadOnlySpan<byte> content) =>
        JsonSerializer.Deserialize<T>(content, Options) ?? throw new JsonException("The document is null.");

    /// <summary>Adds a record's properties to an object of the summary, in place of any of the same names.</summary>
    internal static void AddFields(this JsonObject target, object record)
    {
        var fields = JsonSerializer.SerializeToNode(record, Fields)!.AsObject();
        var added = fields.ToList();
        fields.Clear();
        foreach (var (field, value) in added)
        {
            target[field] = value;
        }
    }

    private static void OmitAbsent(JsonTypeInfo type)
    {
        foreach (var property in type.Properties)
        {
            if (property.AttributeProvider?.IsDefined(typeof(OmitNullAttribute), inherit: false) == true)
            {
                property.ShouldSerialize = (_, value) => value is not null;
            }
        }
    }

    private sealed class EstimateConverter : JsonConverter<Estimate>
    {
        public override Estimate Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
        {
            var (value, error, lower, upper) = JsonSerializer.Deserialize<Written>(ref reader, options)!;
            return new(value, error, lower, upper);
        }

        public override void Write(Utf8JsonWriter writer, Estimate value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(
                writer,
                new Written(value.Value, value.StandardError, value.Lower, value.Upper),
                options
            );

        private sealed record Written(double Estimate, double Se, double Lower, double Upper);
    }

    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override bool HandleNull => true;

        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.TokenType == JsonTokenType.Null ? double.NaN : reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(value);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}

/// <summary>Marks a field that the summary has only where it applies. Any other is written, as null if need be.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class OmitNullAttribute : Attribute;
