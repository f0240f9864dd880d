using Tiller.Configuration;
using Tiller.Control.Trackers;
using Tiller.Core.Geodesy;
using Tiller.Core.Text;
using Tiller.Planning;
using Tiller.Planning.Swapping;
using Tiller.Protocols;
using Tiller.Runtime.Table;

namespace Tiller.Host.Settings;

/// <summary>
/// Lays the user's configuration over the built-in defaults, and checks all of it before anything starts.
/// </summary>
internal static class SettingsLoader
{
    private const int MaxNodeNameLength = 40;

    /// <summary>A name that is safe in a file name, a certificate and an actor's path.</summary>
    public static bool IsNodeName(string name) =>
        name is { Length: > 0 and <= MaxNodeNameLength } and not "authority"
        && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '-');

    /// <summary>The defaults with some key=value assignments over them.</summary>
    public static TillerSettings Load(params string[] assignments) =>
        Load([.. assignments.Select(text => ConfigSource.FromAssignment(text))]);

    /// <param name="layers">Weakest first.</param>
    public static TillerSettings Load(IReadOnlyList<ConfigSource> layers)
    {
        var config = new LayeredConfig(layers);
        var settings = config.Section<TillerSettings>("tiller") with { Config = config };

        CheckName(config, "tiller.vehicle", settings.VehicleName, settings.Vehicles.Keys);
        CheckPlanners(config, settings.Planning);
        CheckName(config, "tiller.control.tracker", settings.Control.Tracker, TrackerCatalogue.Names);
        CheckNode(config, settings);
        CheckMorai(config, settings);
        CheckMap(config, settings.Map);
        CheckErp42(config, settings.Erp42);
        return settings;
    }

    private static void CheckName(LayeredConfig config, string path, string name, IReadOnlyCollection<string> known)
    {
        if (!known.Contains(name))
        {
            var hint = Spelling.Nearest(name, known) is { } nearest ? $". Did you mean {nearest}?" : "";
            throw config.Fault(path, $"is \"{name}\", not one of {string.Join(", ", known)}{hint}");
        }
    }

    private static void CheckPlanners(LayeredConfig config, PlanningSettings planning)
    {
        var planner = planning.Planner ?? PlannerCatalogue.ForRoads;
        CheckName(config, "tiller.planning.planner", planner, PlannerCatalogue.Names(planning));
        foreach (var (name, file) in planning.PlugIns)
        {
            var key = $"tiller.planning.plug-ins.{name}";
            if (PlannerCatalogue.BuiltIn.Contains(name))
            {
                throw config.Fault(key, "has the name of a built-in planner");
            }

            if (!File.Exists(PlugInFile.Parse(file).Path))
            {
                throw config.Fault(key, $"is {file}, and there is no such file");
            }
        }
    }

    private static void CheckNode(LayeredConfig config, TillerSettings settings)
    {
        if (!IsNodeName(settings.Node.Name))
        {
            throw config.Fault("tiller.node.name", "may hold only letters, digits and hyphens");
        }

        if (settings.Node.Roles is [] && !settings.Node.Gateway)
        {
            throw config.Fault("tiller.node.roles", "is empty, and this PC is not the gateway either");
        }

        foreach (var role in settings.Node.Roles ?? [])
        {
            CheckName(config, "tiller.node.roles", role, Stages.Table.Roles);
        }
    }

    private static void CheckMorai(LayeredConfig config, TillerSettings settings)
    {
        if (settings.Morai.Address is null)
        {
            throw config.Fault("tiller.morai.host", "must be an IP address");
        }

        if (settings.Morai.CommandBytes is not (55 or 59))
        {
            throw config.Fault("tiller.morai.command-bytes", "must be 55 or 59");
        }
    }

    private static void CheckErp42(LayeredConfig config, Erp42Settings erp42)
    {
        // The default suits the standard model. The link replaces it for another.
        var dialect = erp42.Dialect;
        if (erp42.FullBrake > dialect.MaxBrake && config.UserSets("tiller.erp42.full-brake"))
        {
            throw config.Fault("tiller.erp42.full-brake", $"must be at most {dialect.MaxBrake} on the {dialect.Name}");
        }
    }

    private static void CheckMap(LayeredConfig config, MapSettings map)
    {
        if (TransverseMercator.ForEpsg(map.Epsg) is null)
        {
            throw config.Fault(
                "tiller.map.epsg",
                "is not supported. Use UTM (32601-32660, 32701-32760) or a Korea 2000 grid (5179, 5185-5188)"
            );
        }
    }
}
