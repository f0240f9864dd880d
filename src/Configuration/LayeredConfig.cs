using Akka.Configuration;
using Akka.Configuration.Hocon;
using Tiller.Core;
using Tiller.Core.Text;

namespace Tiller.Configuration;

/// <summary>
/// The user's configuration over the files in hocon/defaults, which hold the only copy of each default.
/// </summary>
internal sealed class LayeredConfig
{
    private static readonly string[] Roots = ["tiller", "akka", "stage-dispatcher", "cluster-system"];

    /// <param name="layers">Weakest first.</param>
    public LayeredConfig(IReadOnlyList<ConfigSource> layers)
    {
        Layers = layers;
        Hocon = ConfigurationFactory.ParseString(DefaultsText);
        foreach (var layer in layers.Where(layer => !layer.Config.IsEmpty))
        {
            var stray = layer.Config.Root.GetObject().Items.Keys.FirstOrDefault(key => !Roots.Contains(key));
            if (stray is not null)
            {
                throw layer.Fault(stray, "is not a key: every key begins with tiller. or akka.");
            }

            Hocon = layer.Config.WithFallback(Hocon);
        }
    }

    public static string DefaultsText { get; } = ReadDefaults();

    public static LayeredConfig Defaults => field ??= new([]);

    /// <summary>What the user gave, weakest first.</summary>
    public IReadOnlyList<ConfigSource> Layers { get; }

    /// <summary>The merged configuration, with Akka's own keys.</summary>
    public Config Hocon { get; }

    public LayeredConfig With(ConfigSource stronger) => new([.. Layers, stronger]);

    /// <summary>Reads a group of keys into a settings record. A key that the record lacks is an error.</summary>
    public T Section<T>(string path) => new SettingsBinder(Fault, typeof(T), path).Bind<T>(ValueAt(path));

    /// <summary>The same for a record that holds only some of the group's keys.</summary>
    public T PartOfSection<T>(string path) => new SettingsBinder(Fault, typeof(T), path).BindPart<T>(ValueAt(path));

    public bool UserSets(string path) => Layers.Any(layer => !layer.IsImplied && layer.Sets(path));

    /// <summary>The error for a key, naming the place where the user set it.</summary>
    public BadInputException Fault(string path, string cause) =>
        Layers.LastOrDefault(layer => layer.Sets(path))?.Fault(path, cause) ?? new($"{path} {cause}");

    private static string ReadDefaults()
    {
        var files = new EmbeddedFiles(typeof(LayeredConfig).Assembly);
        return string.Join('\n', files.NamesIn("defaults/").Select(files.Text));
    }

    private HoconValue ValueAt(string path) =>
        path.Split('.').Aggregate(Hocon.Root, (group, key) => group.GetChildObject(key));
}
