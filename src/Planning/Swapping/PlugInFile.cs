namespace Tiller.Planning.Swapping;

/// <summary>Where a plug-in is: an assembly's path, and after a # its type if it holds several planners.</summary>
internal sealed record PlugInFile(string Path, string? TypeName)
{
    public static PlugInFile Parse(string setting) =>
        setting.Split(".dll#") is [var path, var type] ? new(path + ".dll", type) : new(setting, null);

    /// <returns>Null while there is no such file.</returns>
    public FileVersion? ReadVersion()
    {
        var file = new FileInfo(Path);
        return file.Exists ? new(file.LastWriteTimeUtc, file.Length) : null;
    }
}

/// <summary>Changes with every build of a file.</summary>
internal readonly record struct FileVersion(DateTime WrittenAt, long Length);
