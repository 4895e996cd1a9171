using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Text.Json;
using Shoal.Studies.Input;
using static Shoal.Studies.Binding.SettingsShape;

namespace Shoal.Studies.Binding;

/// <summary>Turns JSON into <see cref="Settings"/>. Unlike a serialiser it carries on past a fault, to find all the others.</summary>
internal sealed class Binder(Faults faults)
{
    /// <summary>The value, or null after a fault that leaves it unusable.</summary>
    public object? Bind(Type type, JsonTree tree)
    {
        type = Plain(type);
        if (type == typeof(JsonTree))
        {
            return tree;
        }

        if (!Suits(type, tree))
        {
            return Refuse(
                tree,
                $"Expected {Describe(type)}, but found {(tree.IsObject ? "an object" : tree.IsArray ? "a list" : tree)}."
            );
        }

        return Alternatives(type) is { } forms ? BindEither(type, forms.First(form => Suits(form, tree)), tree)
            : ListItem(type) is { } item ? BindList(item, tree)
            : MapValue(type) is { } value ? BindMap(value, tree)
            : type.IsSubclassOf(typeof(Settings)) ? BindSettings(type, tree)
            : BindScalar(type, tree);
    }

    private static bool Suits(Type type, JsonTree tree) =>
        Alternatives(type) is { } forms ? forms.Any(form => Suits(form, tree))
        : ListItem(type) is { } item ? tree.IsArray || Suits(item, tree)
        : MapValue(type) is not null || type.IsSubclassOf(typeof(Settings)) ? tree.IsObject
        : type == typeof(bool) ? tree.Token is JsonTokenType.True or JsonTokenType.False
        : type == typeof(string) ? tree.Token is JsonTokenType.String or JsonTokenType.Number
        : tree.Token == (type.IsEnum ? JsonTokenType.String : JsonTokenType.Number);

    private static string Describe(Type type) =>
        Alternatives(type) is { } forms ? string.Join(" or ", forms.Select(Describe))
        : ListItem(type) is not null ? "a list"
        : type.IsEnum ? string.Join(" or ", Choices(type).Select(choice => $"\"{choice.Word()}\""))
        : type == typeof(bool) ? "true or false"
        : type == typeof(string) ? "text in quotes"
        : type == typeof(double) ? "a number"
        : type.IsPrimitive ? "a whole number"
        : "an object in braces";

    private object? BindEither(Type type, Type form, JsonTree tree) =>
        Bind(form, tree) is { } value ? Activator.CreateInstance(type, value) : null;

    private IList BindList(Type item, JsonTree tree)
    {
        var list = (IList)Activator.CreateInstance(typeof(List<>).MakeGenericType(item))!;
        foreach (var value in (tree.IsArray ? tree.Items : [tree]).Select(each => Bind(item, each)).OfType<object>())
        {
            list.Add(value);
        }

        return list;
    }

    private IDictionary BindMap(Type valueType, JsonTree tree)
    {
        var map = (IDictionary)
            Activator.CreateInstance(typeof(OrderedDictionary<,>).MakeGenericType(typeof(string), valueType))!;
        foreach (var (name, member) in tree.Members)
        {
            if (Bind(valueType, member) is { } value)
            {
                map.Add(name, value);
            }
        }

        return map;
    }

    private Settings? BindSettings(Type type, JsonTree tree)
    {
        var settings = (Settings)Activator.CreateInstance(type)!;
        var keys = Keys(type);
        var usable = true;
        settings.Source = tree;
        foreach (var (name, member) in tree.Members.Where(member => keys.All(key => key.Name != member.Key)))
        {
            Refuse(member, Spelling.Unknown("key", name, keys.Select(key => key.Name)));
        }

        foreach (var key in keys)
        {
            // Null restores the default, which is how an analysis undoes a key of the one that it extends.
            var member = tree.Members.GetValueOrDefault(key.Name) is { Token: not JsonTokenType.Null } given
                ? given
                : null;
            var value =
                member is not null ? Bound(Bind(key.Property.PropertyType, member), key.Range, member)
                : key.IsRequired ? Refuse(tree, $"\"{key.Name}\" is required here. {key.Description}".TrimEnd())
                : null;
            usable &= value is not null || !key.IsRequired;
            if (value is not null)
            {
                key.Property.SetValue(settings, value);
            }
        }

        return usable ? settings : null;
    }

    private object? BindScalar(Type type, JsonTree tree)
    {
        if (type == typeof(string) || type == typeof(bool))
        {
            return type == typeof(string) ? tree.Text : tree.Token == JsonTokenType.True;
        }

        if (type.IsEnum)
        {
            return Choices(type).FirstOrDefault(choice => Spelling.Matches(tree.Text, choice.Word()))
                ?? Refuse(tree, Spelling.Unknown("value", tree.Text, Choices(type).Select(choice => choice.Word())));
        }

        var number = double.Parse(tree.Text, CultureInfo.InvariantCulture);
        var largest =
            type == typeof(int) ? int.MaxValue
            : type == typeof(long) ? 1L << 53
            : double.MaxValue;
        return Math.Abs(number) > largest ? Refuse(tree, $"{tree.Text} is too large.")
            : type != typeof(double) && !double.IsInteger(number)
                ? Refuse(tree, $"Expected a whole number, but found {tree.Text}.")
            : Convert.ChangeType(number, type, CultureInfo.InvariantCulture);
    }

    private object? Bound(object? value, RangeAttribute? range, JsonTree tree)
    {
        if (range is null || value is not (int or long or double))
        {
            return value;
        }

        var number = Number(value);
        var least = Number(range.Minimum);
        var most = Number(range.Maximum);
        var within =
            (range.MinimumIsExclusive ? number > least : number >= least)
            && (range.MaximumIsExclusive ? number < most : number <= most);
        var top = most >= double.MaxValue ? "" : $" and {(range.MaximumIsExclusive ? "below" : "at most")} {most}";
        return within
            ? value
            : Refuse(
                tree,
                $"{tree.Text} is out of range: it must be {(range.MinimumIsExclusive ? "above" : "at least")} {least}{top}."
            );

        static double Number(object boxed) => Convert.ToDouble(boxed, CultureInfo.InvariantCulture);
    }

    private object? Refuse(JsonTree tree, string message)
    {
        faults.Add(tree.Location, message);
        return null;
    }
}
