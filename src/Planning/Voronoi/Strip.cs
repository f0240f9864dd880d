using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Lattice;

namespace Tiller.Planning.Voronoi;

/// <summary>A point of a path, both on the strip and on the map.</summary>
internal readonly record struct Node(Pose OnStrip, PathPoint OnMap)
{
    public double Station => OnStrip.Position.X;

    public double Offset => OnStrip.Position.Y;
}

/// <summary>
/// The road laid out straight: x is the station and y the offset. Cubics are drawn here, so they follow its bends.
/// </summary>
internal sealed class Strip(Route route, VehicleSpec vehicle, double speedLimit, double horizon)
{
    /// <summary>The sideways acceleration of a swerve that has all the room it wants, in m/s².</summary>
    private const double EasySwerve = 1.5;

    /// <summary>A path at a steeper angle to the road is crossing it, and has no offset for each station.</summary>
    public const double MaxHeading = 1.35;

    public Route Route => route;

    public double Step { get; } = vehicle.Wheelbase / 5;

    /// <summary>How far ahead a path must be free.</summary>
    public double Horizon => horizon;

    public Vec2 Place(Vec2 position, double nearStation, double reach)
    {
        var place = route.Project(position, nearStation, reach);
        return new(place.Station, place.Offset);
    }

    public Node NodeAt(PathPoint point, double nearStation, double reach)
    {
        var place = Place(point.Pose.Position, nearStation, reach);
        var here = route.At(place.X);
        var (sin, cos) = Math.SinCos(point.Pose.Yaw - here.Yaw);
        return new(new(place, Math.Atan2(sin * (1 - here.Curvature * place.Y), cos)), point);
    }

    /// <summary>
    /// The length over which to move sideways in comfort. A cubic that shifts by d in L bends by 6 d / L² at its ends.
    /// </summary>
    public double LeadFor(double shift)
    {
        var curvature = Math.Min(EasySwerve / (speedLimit * speedLimit), vehicle.MaxCurvature / 2);
        return Math.Min(0.7 * horizon, Math.Sqrt(6 * Math.Max(Math.Abs(shift), vehicle.Width / 2) / curvature));
    }

    /// <summary>Where a path that leaves this pose rejoins the route.</summary>
    public Pose ReturnFrom(Pose pose) => new(pose.Position.X + LeadFor(pose.Position.Y), 0, 0);

    /// <summary>
    /// The nodes of cubics through the waypoints, without the first. They end early at one that cannot be joined.
    /// </summary>
    public IEnumerable<Node> Through(Pose from, IEnumerable<Pose> waypoints)
    {
        foreach (var to in waypoints)
        {
            if (Cubic.Join(from, to) is not { } cubic)
            {
                yield break;
            }

            for (var x = 0.0; x < cubic.EndX; )
            {
                var step = Step / double.Hypot(1, cubic.SlopeAt(x));
                var left = cubic.EndX - x;
                x = left <= step ? cubic.EndX : x + Math.Min(step, left / 2);
                var pose = cubic.PoseAt(x);
                if (Math.Abs(pose.Yaw) > MaxHeading)
                {
                    yield break;
                }

                var slope = Math.Tan(pose.Yaw);
                var stretch = Math.Sqrt(1 + slope * slope);
                yield return new(
                    pose,
                    new Lateral(pose.Position.Y, slope, cubic.CurvatureAt(x) * stretch * stretch * stretch).On(
                        route.At(pose.Position.X)
                    )
                );
            }

            from = to;
        }
    }
}
