using System.Collections;
using System.ComponentModel.DataAnnotations;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.Json;
using Akka.Configuration.Hocon;
using Tiller.Core;
using Tiller.Core.Text;

namespace Tiller.Configuration;

/// <summary>Fills settings records from HOCON: the property MaxSteerRate is the key max-steer-rate.</summary>
/// <param name="fault">Makes the error for a key path and a cause, naming where the user set that key.</param>
/// <param name="root">The record to fill.</param>
/// <param name="rootPath">The path of its keys.</param>
internal sealed class SettingsBinder(Func<string, string, BadInputException> fault, Type root, string rootPath)
{
    public static string KeyOf(string name) => JsonNamingPolicy.KebabCaseLower.ConvertName(name);

    /// <summary>A settings record's keys are its public properties that can be set.</summary>
    public static Dictionary<string, PropertyInfo> KeysOf(Type type) =>
        type.GetProperties()
            .Where(property => property.SetMethod?.IsPublic == true)
            .ToDictionary(property => property.GetCustomAttribute<DisplayAttribute>()?.Name ?? KeyOf(property.Name));

    public T Bind<T>(HoconValue value) => (T)Bind(root, value, rootPath);

    /// <summary>Passes over the keys that the root record lacks.</summary>
    public T BindPart<T>(HoconValue value)
    {
        var keys = KeysOf(root);
        var record = Activator.CreateInstance(root)!;
        Fill(record, value.GetObject().Items.Where(item => keys.ContainsKey(item.Key)).ToDictionary(), rootPath);
        return (T)record;
    }

    private static bool IsScalar(Type type) => type.IsValueType || type == typeof(string);

    /// <summary>The parser's own test is false for an empty list.</summary>
    private static bool IsList(HoconValue value) => value.IsArray() || value.Values.All(part => part is HoconArray);

    private static bool IsNullable(PropertyInfo property) =>
        new NullabilityInfoContext().Create(property).WriteState == NullabilityState.Nullable;

    /// <summary>Every key path below a type, to suggest from.</summary>
    private static IEnumerable<string> PathsBelow(Type type, string path) =>
        IsScalar(type) || type.IsAssignableTo(typeof(IEnumerable))
            ? [path]
            : KeysOf(type).SelectMany(pair => PathsBelow(pair.Value.PropertyType, $"{path}.{pair.Key}"));

    private static string FirstLeaf(HoconValue value, string path) =>
        value.IsObject() && value.GetObject().Items.FirstOrDefault() is { Key: not null } child
            ? FirstLeaf(child.Value, $"{path}.{child.Key}")
            : path;

    private object Bind(Type type, HoconValue value, string path)
    {
        if (IsScalar(type))
        {
            return value.IsString() && value.GetString() is { } text
                ? Parse(Nullable.GetUnderlyingType(type) ?? type, text.Trim(), path)
                : throw fault(path, "needs a single value");
        }

        if (type.IsArray)
        {
            return BindArray(type, value, path);
        }

        if (!value.IsObject())
        {
            throw fault(path, "is a group of keys, and takes no value of its own");
        }

        var children = value.GetObject().Items;
        var result = Activator.CreateInstance(type)!;
        if (result is IDictionary named)
        {
            foreach (var (key, child) in children)
            {
                named[key] = Bind(type.GenericTypeArguments[1], child, $"{path}.{key}");
            }

            return named;
        }

        Fill(result, children, path);
        return result;
    }

    private Array BindArray(Type type, HoconValue value, string path)
    {
        if (!IsList(value))
        {
            throw fault(path, "needs a list, such as [a, b]");
        }

        var items = value.GetArray();
        var array = Array.CreateInstanceFromArrayType(type, items.Count);
        for (var i = 0; i < items.Count; i++)
        {
            array.SetValue(Bind(type.GetElementType()!, items[i], path), i);
        }

        return array;
    }

    private BadInputException UnknownKey(Type group, string path, string key, HoconValue value)
    {
        var leaf = FirstLeaf(value, $"{path}.{key}");
        string[] known = [.. PathsBelow(root, rootPath), .. PathsBelow(group, path)];
        var inAnotherGroup = known.FirstOrDefault(other => other.Split('.')[^1] == key);
        var nearest = inAnotherGroup ?? Spelling.Nearest(leaf, known);
        return nearest is null
            ? fault(leaf, $"is not a key; {path} has {string.Join(", ", KeysOf(group).Keys)}")
            : fault(leaf, $"is not a key. Did you mean {nearest}?");
    }

    private void Fill(object record, Dictionary<string, HoconValue> children, string path)
    {
        var keys = KeysOf(record.GetType());
        if (children.Keys.FirstOrDefault(key => !keys.ContainsKey(key)) is { } unknown)
        {
            throw UnknownKey(record.GetType(), path, unknown, children[unknown]);
        }

        foreach (var (key, property) in keys)
        {
            if (!children.TryGetValue(key, out var child))
            {
                if (property.IsDefined(typeof(RequiredMemberAttribute)))
                {
                    throw fault(path, $"lacks the key {key}");
                }

                continue;
            }

            var isNull = !child.IsObject() && !IsList(child) && child.GetString() is null;
            var bound = isNull && IsNullable(property) ? null : Bind(property.PropertyType, child, $"{path}.{key}");
            if (property.GetCustomAttribute<RangeAttribute>() is { } range && !range.IsValid(bound))
            {
                throw fault($"{path}.{key}", $"is {bound}, outside {range.Minimum} to {range.Maximum}");
            }

            property.SetValue(record, bound);
        }
    }

    private object Parse(Type type, string text, string path)
    {
        if (type.IsEnum)
        {
            var choices = Enum.GetValues(type)
                .Cast<object>()
                .ToDictionary(choice => KeyOf(choice.ToString()!), StringComparer.OrdinalIgnoreCase);
            return choices.GetValueOrDefault(text)
                ?? throw fault(path, $"is \"{text}\", not one of {string.Join(", ", choices.Keys)}");
        }

        return Type.GetTypeCode(type) switch
        {
            TypeCode.Double => ParseNumber(text, path),
            TypeCode.Int32 => int.TryParse(text, CultureInfo.InvariantCulture, out var whole)
                ? whole
                : throw fault(path, $"is \"{text}\", not a whole number"),
            TypeCode.Boolean => text.ToUpperInvariant() switch
            {
                "TRUE" or "ON" or "YES" => true,
                "FALSE" or "OFF" or "NO" => false,
                _ => throw fault(path, $"is \"{text}\", not on or off"),
            },
            _ => text,
        };
    }

    private double ParseNumber(string text, string path)
    {
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (!isNumber || !double.IsFinite(number))
        {
            throw fault(path, $"is \"{text}\", not a number such as 2.5 (units are fixed, and not written)");
        }

        return number;
    }
}
