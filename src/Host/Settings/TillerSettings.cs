using System.ComponentModel.DataAnnotations;
using Tiller.Cluster;
using Tiller.Core.Geodesy;
using Tiller.Core.Routes;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Runtime.Settings;
using Tiller.Simulation.Model;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Settings;

/// <summary>Everything under <c>tiller</c>. The files in hocon/defaults explain each key.</summary>
internal sealed record TillerSettings : StackSettings
{
    [Range(1, 1)]
    public required int Format { get; init; }

    [Range(0.1, 100)]
    public required double SpeedLimit { get; init; }

    public required RoadSettings Road { get; init; }

    public required RouteSettings Route { get; init; }

    public required MapSettings Map { get; init; }

    public required LinkKind Link { get; init; }

    public required MoraiSettings Morai { get; init; }

    public required Erp42Settings Erp42 { get; init; }

    public required NodeSettings Node { get; init; }

    public required ClusterSettings Cluster { get; init; }

    public required string? LogFile { get; init; }

    public required SimulatorSettings Simulator { get; init; }

    public MapFrame Frame => new(Map.Epsg, new(Map.OriginEast, Map.OriginNorth));

    /// <summary>
    /// Without a map of the user's own, a route in latitude and longitude goes to the UTM zone that it lies in.
    /// </summary>
    public RouteFileOptions RouteFile =>
        new()
        {
            Frame = Config.UserSets("tiller.map") ? Frame : null,
            Columns = Route.Columns,
            LeftBoundary = Route.LeftBoundary,
            RightBoundary = Route.RightBoundary,
        };

    public RouteShape RouteShape =>
        new()
        {
            Left = Config.UserSets("tiller.road.left") ? Road.Left : null,
            Right = Config.UserSets("tiller.road.right") ? Road.Right : null,
            DefaultLeft = Road.Left,
            DefaultRight = Road.Right,
            MinRadius = 1 / Vehicle.MaxCurvature,
            Wheelbase = Vehicle.Wheelbase,
            Slack = Route.Slack,
        };
}

internal sealed record RoadSettings
{
    [Range(0.01, 100)]
    public required double Left { get; init; }

    [Range(0.01, 100)]
    public required double Right { get; init; }
}

internal sealed record RouteSettings
{
    public required string? Columns { get; init; }

    public required string? LeftBoundary { get; init; }

    public required string? RightBoundary { get; init; }

    [Range(0.0, 1)]
    public required double Slack { get; init; }
}

internal sealed record MapSettings
{
    public required int Epsg { get; init; }

    [Range(-2e7, 2e7)]
    public required double OriginEast { get; init; }

    [Range(-2e7, 2e7)]
    public required double OriginNorth { get; init; }
}
