using Tiller.Configuration;
using Tiller.Control.Trackers;
using Tiller.Core.Geodesy;
using Tiller.Core.Text;
using Tiller.Planning;
using Tiller.Planning.Swapping;
using Tiller.Runtime.Table;

namespace Tiller.Host.Settings;

/// <summary>
/// Lays the user's configuration over the built-in defaults, and checks all of it before anything starts.
/// </summary>
internal static class SettingsLoader
{
    /// <summary>A name that is safe in a file name, a certificate and an actor's path.</summary>
    public static bool IsNodeName(string name) =>
        name is { Length: > 0 and <= 40 } and not "authority"
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');

    /// <summary>The defaults with some key=value assignments over them.</summary>
    public static TillerSettings Load(params string[] assignments) =>
        Load([.. assignments.Select(text => ConfigSource.FromAssignment(text))]);

    /// <param name="layers">Weakest first.</param>
    public static TillerSettings Load(IReadOnlyList<ConfigSource> layers)
    {
        var config = new LayeredConfig(layers);
        var settings = config.Section<TillerSettings>("tiller") with { Config = config };

        void CheckName(string path, string name, IReadOnlyCollection<string> known)
        {
            if (!known.Contains(name))
            {
                var hint = Spelling.Nearest(name, known) is { } nearest ? $". Did you mean {nearest}?" : "";
                throw config.Fault(path, $"is \"{name}\", not one of {string.Join(", ", known)}{hint}");
            }
        }

        CheckName("tiller.vehicle", settings.VehicleName, settings.Vehicles.Keys);
        CheckName(
            "tiller.planning.planner",
            settings.Planning.Planner ?? PlannerCatalogue.ForRoads,
            PlannerCatalogue.Names(settings.Planning)
        );
        foreach (var (name, file) in settings.Planning.PlugIns)
        {
            if (PlannerCatalogue.BuiltIn.Contains(name) || !File.Exists(PlugInFile.Parse(file).Path))
            {
                throw config.Fault(
                    $"tiller.planning.plug-ins.{name}",
                    PlannerCatalogue.BuiltIn.Contains(name)
                        ? "has the name of a built-in planner"
                        : $"is {file}, and there is no such file"
                );
            }
        }

        CheckName("tiller.control.tracker", settings.Control.Tracker, TrackerCatalogue.Names);
        if (!IsNodeName(settings.Node.Name))
        {
            throw config.Fault("tiller.node.name", "may hold only letters, digits and hyphens");
        }

        if (settings.Node.Roles is [])
        {
            throw config.Fault("tiller.node.roles", "is empty");
        }

        foreach (var role in settings.Node.Roles ?? [])
        {
            CheckName("tiller.node.roles", role, Stages.Table.Roles);
        }

        if (settings.Morai.Address is null)
        {
            throw config.Fault("tiller.morai.host", "must be an IP address");
        }

        if (settings.Morai.CommandBytes is not (55 or 59))
        {
            throw config.Fault("tiller.morai.command-bytes", "must be 55 or 59");
        }

        if (TransverseMercator.ForEpsg(settings.Map.Epsg) is null)
        {
            throw config.Fault(
                "tiller.map.epsg",
                "is not supported. Use UTM (32601-32660, 32701-32760) or a Korea 2000 grid (5179, 5185-5188)"
            );
        }

        return settings;
    }
}
