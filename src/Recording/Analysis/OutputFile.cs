using Tiller.Core;

namespace Tiller.Recording.Analysis;

internal static class OutputFile
{
    /// <summary>
    /// Writes beside the target and renames at the end, so that a failure never costs the user an earlier file.
    /// </summary>
    public static T Write<T>(string path, string source, Func<TextWriter, T> write)
    {
        var partial = path + ".partial";
        try
        {
            if (File.Exists(source) && Path.GetFullPath(source) == Path.GetFullPath(path))
            {
                throw new BadInputException(path, "this is the recording itself. Write to another file");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            T result;
            using (var writer = new StreamWriter(partial) { NewLine = "\n" })
            {
                result = write(writer);
            }

            File.Move(partial, path, overwrite: true);
            return result;
        }
        catch (BadInputException) when (File.Exists(partial))
        {
            File.Delete(partial);
            throw;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new BadInputException(path, $"cannot be written: {error.Message}");
        }
    }
}
