using System.Text;
using System.Text.Json;
using Tiller.Core;
using Tiller.Core.Text;

namespace Tiller.Simulation.Scenarios;

/// <summary>
/// A JSON value that knows its line and key path, which the framework's documents forget, so that errors can name them.
/// </summary>
internal sealed class JsonField
{
    private readonly string source;
    private readonly JsonField? parent;
    private readonly string? key;
    private readonly int index;
    private readonly int line;
    private JsonTokenType type;
    private List<JsonField>? children;
    private string? text;
    private double number;
    private bool keysChecked;

    private JsonField(string source, JsonField? parent, string? key, int line)
    {
        this.source = source;
        this.parent = parent;
        this.key = key;
        this.line = line;
        index = parent?.children?.Count ?? 0;
    }

    /// <summary>The file, the line and the key path.</summary>
    public string Place => parent is null ? $"{source}, line {line}" : $"{source}, line {line}, {Path}";

    private string Path =>
        parent switch
        {
            null => "",
            _ when key is null => $"{parent.Path}[{index}]",
            { parent: null } => key,
            _ => $"{parent.Path}.{key}",
        };

    /// <summary>Null when the key is absent.</summary>
    public JsonField? this[string name] => Children(JsonTokenType.StartObject).Find(child => child.key == name);

    public static JsonField Parse(string json, string source)
    {
        if (string.IsNullOrWhiteSpace(json))
        {
            throw new BadInputException(source, "the file is empty");
        }

        var bytes = Encoding.UTF8.GetBytes(json.TrimStart('\uFEFF').ReplaceLineEndings("\n"));
        var reader = new Utf8JsonReader(
            bytes,
            new() { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
        );
        JsonField? root = null;
        JsonField? open = null;
        string? key = null;
        int line = 1;
        int counted = 0;
        try
        {
            while (reader.Read())
            {
                // A member stands on the line of its key.
                if (key is null)
                {
                    line += bytes.AsSpan(counted..(int)reader.TokenStartIndex).Count((byte)'\n');
                    counted = (int)reader.TokenStartIndex;
                }

                if (reader.TokenType == JsonTokenType.PropertyName)
                {
                    key = reader.GetString();
                }
                else if (reader.TokenType is JsonTokenType.EndObject or JsonTokenType.EndArray)
                {
                    open = open!.parent;
                }
                else
                {
                    var field = new JsonField(source, open, key, line);
                    field.Take(ref reader);
                    open?.children!.Add(field);
                    root ??= field;
                    key = null;
                    if (field.children is not null)
                    {
                        open = field;
                    }
                }
            }
        }
        catch (JsonException error)
        {
            var cause = error.Message.Split(" LineNumber:")[0];
            throw new BadInputException(source, $"line {error.LineNumber + 1}", $"not valid JSON. {cause}");
        }
        catch (InvalidOperationException)
        {
            throw new BadInputException(source, $"line {line}", "a \\u escape is not a whole character");
        }

        return root ?? throw new BadInputException(source, "the file holds nothing but comments");
    }

    public BadInputException Error(string cause) => new(Place, cause);

    /// <summary>Refuses any other key, and any key given twice.</summary>
    public JsonField WithKeys(params string[] known)
    {
        var members = Children(JsonTokenType.StartObject);
        foreach (var member in members)
        {
            if (!known.Contains(member.key))
            {
                throw member.Error($"unknown key{Hint(member.key!, known)}");
            }

            if (this[member.key!] is { } first && first != member)
            {
                throw member.Error($"given twice, first on line {first.line}");
            }
        }

        keysChecked = true;
        return this;
    }

    public JsonField Required(string name)
    {
        if (this[name] is { } found)
        {
            return found;
        }

        // A key that decides which others are allowed is asked for before they are checked, so it may be there,
        // misspelt.
        var misspelt = keysChecked ? null : children!.Find(child => Spelling.Nearest(child.key!, [name]) is not null);
        throw misspelt?.Error($"unknown key; did you mean \"{name}\"?") ?? Error($"\"{name}\" is missing");
    }

    public IReadOnlyList<JsonField> Items(int least = 0, int most = int.MaxValue)
    {
        var items = Children(JsonTokenType.StartArray);
        if (items.Count >= least && items.Count <= most)
        {
            return items;
        }

        var bound = items.Count < least ? $"at least {least}" : $"at most {most}";
        var wanted = least == most ? $"{least}" : bound;
        throw Error($"expected {wanted} items, found {items.Count}");
    }

    public double Number(double least, double most)
    {
        Expect(JsonTokenType.Number);
        return number >= least && number <= most
            ? number
            : throw Error(FormattableString.Invariant($"must be from {least} to {most}, not {number}"));
    }

    public int Whole(int least, int most) =>
        double.IsInteger(Number(least, most)) ? (int)number : throw Error("must be a whole number");

    public bool Flag()
    {
        if (type != JsonTokenType.False)
        {
            Expect(JsonTokenType.True);
        }

        return type == JsonTokenType.True;
    }

    public string Text()
    {
        Expect(JsonTokenType.String);
        return text!;
    }

    public string OneOf(params IEnumerable<string> known) =>
        known.Contains(Text()) ? text! : throw Error($"unknown value \"{text}\"{Hint(text!, known)}");

    /// <summary>The ending of a message about a word that is not among the known ones.</summary>
    public static string Hint(string word, IEnumerable<string> known) =>
        Spelling.Nearest(word, known) is { } nearest
            ? $"; did you mean \"{nearest}\"?"
            : $"; expected one of {string.Join(", ", known.Order(StringComparer.Ordinal))}";

    private static string Describe(JsonTokenType type) =>
        type switch
        {
            JsonTokenType.StartObject => "an object {...}",
            JsonTokenType.StartArray => "a list [...]",
            JsonTokenType.String => "text in quotes",
            JsonTokenType.Number => "a number",
            JsonTokenType.Null => "null",
            _ => "true or false",
        };

    private void Take(ref Utf8JsonReader reader)
    {
        type = reader.TokenType;
        children = type is JsonTokenType.StartObject or JsonTokenType.StartArray ? [] : null;
        text = type == JsonTokenType.String ? reader.GetString() : null;
        number = type == JsonTokenType.Number && reader.TryGetDouble(out var value) ? value : double.NaN;
    }

    private List<JsonField> Children(JsonTokenType container)
    {
        Expect(container);
        return children!;
    }

    private void Expect(JsonTokenType wanted)
    {
        if (type != wanted)
        {
            throw Error($"expected {Describe(wanted)}, found {Describe(type)}");
        }
    }
}
