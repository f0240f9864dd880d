using System.Reflection;

namespace Tiller.Core.Text;

/// <summary>The text files that ship inside one of Tiller's assemblies.</summary>
internal sealed class EmbeddedFiles(Assembly assembly)
{
    public IEnumerable<string> NamesIn(string folder) =>
        assembly
            .GetManifestResourceNames()
            .Where(name => name.StartsWith(folder, StringComparison.Ordinal))
            .Order(StringComparer.Ordinal);

    public string Text(string name)
    {
        using var reader = new StreamReader(
            assembly.GetManifestResourceStream(name) ?? throw new FileNotFoundException(name)
        );
        return reader.ReadToEnd();
    }
}
