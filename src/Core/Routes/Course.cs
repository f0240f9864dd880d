using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Core.Routes;

/// <summary>Where to arrive. With a <paramref name="Yaw"/> it is a parking pose, reached at rest.</summary>
public sealed record Goal(Vec2 Position, double Tolerance, double? Yaw = null, double YawTolerance = 0)
{
    /// <summary>Whether a pose lies within a share of the tolerances.</summary>
    internal bool IsReachedAt(Pose pose, double share = 1) =>
        pose.Position.DistanceTo(Position) <= share * Tolerance
        && (Yaw is not { } yaw || Math.Abs(Angle.Wrap(pose.Yaw - yaw)) <= share * YawTolerance);
}

/// <summary>A line before which the car rests for <paramref name="Hold"/> seconds.</summary>
public sealed record StopLine(Segment Line, double Hold);

/// <summary>All that the stack is told before it sets off, in the map frame.</summary>
public sealed record Course
{
    public required double SpeedLimit { get; init; }

    public Route? Route { get; init; }

    /// <summary>How many times to drive around a closed route.</summary>
    public int Laps { get; init; } = 1;

    /// <summary>Routes that leave the main one and join it again.</summary>
    public IReadOnlyList<Route> Detours { get; init; } = [];

    /// <summary>
    /// Polygons of drivable ground beside the routes. With no route and no areas, all ground is drivable.
    /// </summary>
    public IReadOnlyList<Vec2[]> Areas { get; init; } = [];

    public IReadOnlyList<Vec2[]> KeepOut { get; init; } = [];

    /// <summary>Obstacles that are known without being seen. Their ids are negative.</summary>
    public IReadOnlyList<Obstacle> MappedObstacles { get; init; } = [];

    /// <summary>Follows the route, if there is one.</summary>
    public Goal? Goal { get; init; }

    public IReadOnlyList<StopLine> Stops { get; init; } = [];

    /// <summary>The stop line of each traffic signal.</summary>
    public IReadOnlyList<Segment> Signals { get; init; } = [];
}
