using System.Text.RegularExpressions;
using Akka.Configuration;
using Akka.Configuration.Hocon;
using Tiller.Core;
using Tiller.Core.Text;

namespace Tiller.Configuration;

/// <summary>One layer of a user's configuration: a file, a file that it includes, or one --set.</summary>
/// <param name="Name">The file or the option, for messages.</param>
/// <param name="Hocon">Its text, without includes.</param>
/// <param name="IsFile">Whether its lines mean anything to the user.</param>
internal sealed partial record ConfigSource(string Name, string Hocon, bool IsFile)
{
    /// <summary>A larger file is not a configuration, but some other file named by mistake.</summary>
    private const int MaxBytes = 1 << 20;

    /// <summary>Ends a cycle of includes.</summary>
    private const int MaxIncludeDepth = 8;

    public Config Config { get; } = Parse(Name, Hocon);

    /// <summary>It follows from another setting, and the user did not set it.</summary>
    public bool IsImplied { get; init; }

    public static ConfigSource FromText(string name, string hocon) => new(name, hocon, IsFile: false);

    /// <summary>A file and all that it includes, weakest first. An include names a path relative to the file.</summary>
    public static List<ConfigSource> FromFile(string path, int depth = 0)
    {
        if (depth > MaxIncludeDepth)
        {
            throw new BadInputException(
                path,
                $"includes go more than {MaxIncludeDepth} deep. Does a file include itself?"
            );
        }

        var layers = new List<ConfigSource>();
        var folder = Path.GetDirectoryName(path) ?? "";
        var text = TextFile.Read(path, MaxBytes).ReplaceLineEndings("\n");
        foreach (Match include in Include().Matches(text))
        {
            layers.AddRange(FromFile(Path.Combine(folder, include.Groups[1].Value), depth + 1));
        }

        layers.Add(new(path, Include().Replace(text, ""), IsFile: true));
        return layers;
    }

    /// <summary>The value is taken as it stands, so that a Windows path or a host and port needs no quotes.</summary>
    public static ConfigSource FromAssignment(string assignment, string? name = null)
    {
        name ??= $"--set {assignment}";
        var parts = assignment.Split('=', 2, StringSplitOptions.TrimEntries);
        if (parts is not [var key, { Length: > 0 } value] || !KeyPath().IsMatch(key))
        {
            throw new BadInputException(name, "write it as key=value, such as tiller.speed-limit=5");
        }

        var isHoconAlready = value == "null" || value[0] is '[' or '"';
        var escaped = value.Replace("\\", "\\\\").Replace("\"", "\\\"");
        var literal = isHoconAlready ? value : $"\"{escaped}\"";
        return FromText(name, $"{key} = {literal}");
    }

    /// <summary>The error for a key that this layer sets, with its line if it is a file.</summary>
    public BadInputException Fault(string path, string cause)
    {
        if (!IsFile)
        {
            return new(Name, $"{path} {cause}");
        }

        // The parser keeps no positions, so look for the path's words one after another.
        var index = 0;
        foreach (var word in path.Split('.'))
        {
            var match = new Regex($@"(?<!(#|//).*)(?<![\w-]){Regex.Escape(word)}""?\s*[.=:{{]").Match(Hocon, index);
            index = match.Success ? match.Index : index;
        }

        var line = Hocon.AsSpan(0, index).Count('\n') + 1;
        return new(Name, $"line {line}", $"{path} {cause}");
    }

    public bool Sets(string path)
    {
        var value = (HoconValue?)Config.Root;
        foreach (var word in path.Split('.'))
        {
            value = value?.IsObject() == true ? value.GetChildObject(word) : null;
        }

        return value is not null;
    }

    private static Config Parse(string name, string text)
    {
        HoconSyntax.Check(name, text);
        try
        {
            return ConfigurationFactory.ParseString(text + "\n");
        }
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            // Akka's parser has no exception type of its own.
            throw new BadInputException(name, $"is not valid HOCON: {error.Message}");
        }
    }

    [GeneratedRegex("""^include[ \t]+"([^"\n]+)"[ \t]*""", RegexOptions.Multiline)]
    private static partial Regex Include();

    [GeneratedRegex(@"^[\w-]+(\.[\w-]+)*$")]
    private static partial Regex KeyPath();
}
