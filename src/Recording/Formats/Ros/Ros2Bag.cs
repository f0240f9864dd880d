using System.Text.RegularExpressions;
using Tiller.Core;

namespace Tiller.Recording.Formats.Ros;

/// <summary>A ROS 2 bag: one .db3 file, or the folder of .db3 or .mcap files that a recording was split into.</summary>
internal static class Ros2Bag
{
    private const string Zstd = ".zstd";

    public static IEnumerable<Entry> Read(string fileOrFolder, ReadContext context)
    {
        var entries = Directory.Exists(fileOrFolder)
            ? Parts(fileOrFolder, context).SelectMany(part => ReadPart(part, context))
            : Db3File.Read(fileOrFolder, context, context);
        foreach (var entry in entries)
        {
            yield return entry;
        }
    }

    /// <summary>
    /// Found by listing, since a recorder that dies writes no metadata.yaml. Part 2 comes before part 10.
    /// </summary>
    private static List<string> Parts(string folder, ReadContext context)
    {
        var files = Directory.GetFiles(folder).Where(file => !Path.GetFileName(file).StartsWith('.')).ToList();
        var parts = files.Where(IsPart).OrderBy(NumbersPadded, StringComparer.Ordinal).ToList();
        var packed = files
            .Where(file => HasExtension(file, Zstd))
            .Where(file => IsPart(file[..^Zstd.Length]) && !parts.Contains(file[..^Zstd.Length]))
            .Min(StringComparer.Ordinal);
        if (packed is not null)
        {
            throw new BadInputException(
                context.Name,
                Path.GetFileName(packed),
                "it is compressed as a whole; unpack it with `zstd -d` first"
            );
        }

        return parts.Count > 0
            ? parts
            : throw new BadInputException(context.Name, "the folder holds no .db3 or .mcap file");
    }

    private static IEnumerable<Entry> ReadPart(string path, ReadContext recording)
    {
        var name = Path.GetFileName(path);
        var prefix = Path.Combine(recording.Name, name);
        var file = new ReadContext(prefix, warning => recording.Warn(name + warning[prefix.Length..]));
        using var stream = Db3File.OpenShared(path, file);
        if (stream.Length == 0)
        {
            file.WarnCutOff(0);
            yield break;
        }

        var entries = HasExtension(path, ".mcap")
            ? RosMcap.Read(stream, file, recording)
            : Db3File.Read(path, file, recording);
        foreach (var entry in entries)
        {
            yield return entry;
        }
    }

    private static bool IsPart(string file) => HasExtension(file, ".db3") || HasExtension(file, ".mcap");

    private static bool HasExtension(string file, string extension) =>
        file.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    private static string NumbersPadded(string file) =>
        Regex.Replace(Path.GetFileName(file), "[0-9]+", number => number.Value.PadLeft(20, '0'));
}
