using System.ComponentModel.DataAnnotations;
using Akka.Configuration;
using Tiller.Control;
using Tiller.Core;
using Tiller.Core.Geodesy;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Host.Cluster;
using Tiller.Host.Links;
using Tiller.Host.Operating;
using Tiller.Host.Supervision;
using Tiller.Perception;
using Tiller.Planning;
using Tiller.Sensors.Lidar;
using Tiller.Sensors.Localisation;
using Tiller.Simulation;

namespace Tiller.Host.Configuration;

/// <summary>Everything under <c>tiller</c>. The files in hocon/defaults explain each key.</summary>
internal sealed record TillerSettings
{
    [Range(1, 1)]
    public int Format { get; init; } = 1;

    [Display(Name = "vehicle")]
    public string VehicleName { get; init; } = "ioniq5";

    public Dictionary<string, VehicleSpec> Vehicles { get; init; } = [];

    [Range(0.1, 100)]
    public double SpeedLimit { get; init; } = 8.3;

    public RoadSettings Road { get; init; } = new();

    public RouteSettings Route { get; init; } = new();

    public MapSettings Map { get; init; } = new();

    public LidarSettings Lidar { get; init; } = new();

    public LocalisationSettings Localisation { get; init; } = new();

    public PerceptionSettings Perception { get; init; } = new();

    public PlanningSettings Planning { get; init; } = new();

    public ControlSettings Control { get; init; } = new();

    public GateSettings Gate { get; init; } = new();

    public EngagementSettings Engagement { get; init; } = new();

    public SupervisionSettings Supervision { get; init; } = new();

    public HealthSettings Health { get; init; } = new();

    public LinkKind Link { get; init; }

    public MoraiSettings Morai { get; init; } = new();

    public Erp42Settings Erp42 { get; init; } = new();

    public NodeSettings Node { get; init; } = new();

    public ClusterSettings Cluster { get; init; } = new();

    public ViewSettings View { get; init; } = new();

    public bool AllowInjection { get; init; }

    public string? LogFile { get; init; }

    public SimulatorSettings Simulator { get; init; } = new();

    /// <summary>The merged configuration, with Akka's own keys.</summary>
    public Config Hocon { get; internal init; } = Config.Empty;

    /// <summary>What the user gave, weakest first.</summary>
    public IReadOnlyList<ConfigSource> Layers { get; internal init; } = [];

    public VehicleSpec Vehicle => Vehicles[VehicleName];

    public MapFrame Frame => new(Map.Epsg, new(Map.OriginEast, Map.OriginNorth));

    /// <summary>Without a map of the user's own, a route in latitude and longitude goes to the UTM zone that it lies in.</summary>
    public RouteFileOptions RouteFile => new()
    {
        Frame = UserSets("tiller.map") ? Frame : null,
        Columns = Route.Columns,
        LeftBoundary = Route.LeftBoundary,
        RightBoundary = Route.RightBoundary,
    };

    public RouteShape RouteShape => new()
    {
        Left = UserSets("tiller.road.left") ? Road.Left : null,
        Right = UserSets("tiller.road.right") ? Road.Right : null,
        DefaultLeft = Road.Left,
        DefaultRight = Road.Right,
        MinRadius = 1 / Vehicle.MaxCurvature,
        Wheelbase = Vehicle.Wheelbase,
        Slack = Route.Slack,
    };

    public bool UserSets(string path) => Layers.Any(layer => !layer.IsImplied && layer.Sets(path));

    /// <summary>The error for a key, naming the place where the user set it.</summary>
    public BadInputException Fault(string path, string cause) =>
        Layers.LastOrDefault(layer => layer.Sets(path))?.Fault(path, cause) ?? new($"{path} {cause}");
}

internal sealed record RoadSettings
{
    [Range(0.01, 100)]
    public double Left { get; init; } = 5.25;

    [Range(0.01, 100)]
    public double Right { get; init; } = 2.5;
}

internal sealed record RouteSettings
{
    public string? Columns { get; init; }

    public string? LeftBoundary { get; init; }

    public string? RightBoundary { get; init; }

    [Range(0.0, 1)]
    public double Slack { get; init; } = 0.1;
}

internal sealed record MapSettings
{
    public int Epsg { get; init; } = 32652;

    [Range(-2e7, 2e7)]
    public double OriginEast { get; init; }

    [Range(-2e7, 2e7)]
    public double OriginNorth { get; init; }
}
