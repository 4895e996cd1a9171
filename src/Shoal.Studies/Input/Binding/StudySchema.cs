using System.ComponentModel;
using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using Shoal.Studies.Analyses;
using Shoal.Studies.Results;
using Shoal.Studies.Tables;
using static Shoal.Studies.Binding.SettingsShape;

namespace Shoal.Studies.Binding;

/// <summary>The JSON Schema (draft 7) of <c>study.json</c>, generated from the types that read it.</summary>
public sealed class StudySchema
{
    public const string FileName = "study.schema.json";

    private readonly JsonObject definitions = [];

    private StudySchema() { }

    public static byte[] Write() => ResultJson.Write(new StudySchema().Whole());

    private static JsonNode? Node(object? value) => JsonSerializer.SerializeToNode(value, ResultJson.Options);

    private static JsonObject AnyOf(IEnumerable<JsonObject> forms) => new() { ["anyOf"] = new JsonArray([.. forms]) };

    private static JsonObject OfType(params string[] types) =>
        new() { ["type"] = types.Length == 1 ? types[0] : Node(types) };

    private JsonObject Whole()
    {
        var study = Object(typeof(StudySettings));
        study.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        study.Insert(1, "title", "A Shoal study");
        study["properties"]!["tables"]!["additionalProperties"] = Describe(typeof(TableSettings));
        study["properties"]!["analyses"]!["additionalProperties"] = AnyOf(Catalog.Kinds.Select(Analysis));
        study["definitions"] = definitions;
        return study;
    }

    /// <summary>An analysis that extends another needs none of its kind's keys, and may give null to restore a default.</summary>
    private JsonObject Analysis(Kind kind)
    {
        var schema = Object(kind.Settings);
        schema["title"] = kind.Family is null ? kind.Name : $"{kind.Name} of a {kind.Family} model";
        var properties = schema["properties"]!.AsObject();
        if (properties["scenarios"]?["additionalProperties"]?["anyOf"] is JsonArray forms)
        {
            forms.Add(Describe(typeof(ScenarioWordSettings)));
        }

        foreach (var (name, property) in properties.Where(each => each.Key is not ("kind" or "extends")).ToList())
        {
            var description = property!["description"]?.DeepClone();
            properties[name] = AnyOf([property.DeepClone().AsObject(), OfType("null")]);
            properties[name]!["description"] = description ?? "";
        }

        properties["kind"]!["const"] = kind.Name;
        schema.Remove("required", out var required);
        schema["anyOf"] = new JsonArray(
            new JsonObject { ["required"] = required },
            new JsonObject { ["required"] = new JsonArray("extends") }
        );
        return schema;
    }

    private JsonObject Object(Type type)
    {
        var keys = Keys(type);
        var defaults = Activator.CreateInstance(type);
        var schema = OfType("object");
        if (type.GetCustomAttribute<DescriptionAttribute>() is { } about)
        {
            schema["description"] = about.Description;
        }

        schema["properties"] = new JsonObject(
            keys.Select(key =>
                KeyValuePair.Create<string, JsonNode?>(key.Name, Property(key, key.Property.GetValue(defaults)))
            )
        );
        schema["additionalProperties"] = false;
        if (keys.Any(key => key.IsRequired))
        {
            schema["required"] = Node(keys.Where(key => key.IsRequired).Select(key => key.Name));
        }

        return schema;
    }

    private JsonObject Property(SettingsKey key, object? initial)
    {
        var schema = Describe(key.Property.PropertyType);
        if (key.Description is { } description)
        {
            schema["description"] = description;
        }

        if (key.Range is { } range)
        {
            (string Keyword, object Bound)[] bounds =
            [
                (range.MinimumIsExclusive ? "exclusiveMinimum" : "minimum", range.Minimum),
                (range.MaximumIsExclusive ? "exclusiveMaximum" : "maximum", range.Maximum),
            ];

            // A bound that only guards against overflow says nothing, and validators that use decimals cannot read it.
            foreach (
                var (keyword, bound) in bounds.Where(each => each.Bound is not double number || Math.Abs(number) < 1e20)
            )
            {
                schema[keyword] = Node(bound);
            }
        }

        initial = initial is IEither either ? either.Value : initial;
        if (!key.IsRequired && initial is Enum or bool or int or long or double or string)
        {
            schema["default"] = Node(initial);
        }

        return schema;
    }

    private JsonObject Describe(Type type)
    {
        type = Plain(type);
        if (type.IsSubclassOf(typeof(Settings)))
        {
            var name = type.FullName!.Replace("Shoal.Studies.", "", StringComparison.Ordinal).Replace('+', '.');
            if (definitions.TryAdd(name, null))
            {
                definitions[name] = Object(type);
            }

            return new() { ["allOf"] = new JsonArray(new JsonObject { ["$ref"] = $"#/definitions/{name}" }) };
        }

        return Alternatives(type) is { } forms ? AnyOf(forms.Select(Describe))
            : ListItem(type) is { } item
                ? AnyOf([new() { ["type"] = "array", ["items"] = Describe(item) }, Describe(item)])
            : MapValue(type) is { } value ? new() { ["type"] = "object", ["additionalProperties"] = Describe(value) }
            : type.IsEnum ? new() { ["enum"] = Node(Choices(type).Select(choice => choice.Word())) }
            : type == typeof(JsonTree) ? []
            : type == typeof(string) ? OfType("string", "number")
            : OfType(
                type == typeof(bool) ? "boolean"
                : type == typeof(double) ? "number"
                : "integer"
            );
    }
}
