using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>An obstacle as the stretch and band of road that it takes up.</summary>
/// <param name="Speed">Along the road; negative for oncoming traffic.</param>
/// <param name="KeepsLane">It moves along the road and not across it, so it is expected to follow the bends.</param>
internal sealed record Occupant(Obstacle Obstacle, double Rear, double Front, double Right, double Left, double Speed, bool KeepsLane)
{
    /// <summary>The sine of the greatest angle to the road at which something still counts as keeping its lane.</summary>
    private const double MaxDrift = 0.4;

    public bool IsLeader => KeepsLane && Speed > 0;

    public bool IsOncoming => KeepsLane && Speed < 0;

    /// <summary>Null for what lies well off the road, or far behind.</summary>
    public static Occupant? Of(Obstacle obstacle, RouteAhead road, double vehicleLength)
    {
        var (route, centre) = (road.Route, obstacle.Box.Centre);
        var place = Locate(road, centre, vehicleLength);
        var at = route.At(place.Station);
        var radius = (obstacle.Box.Length + obstacle.Box.Width) / 2;
        if (place.Offset - radius > at.Left + vehicleLength || place.Offset + radius < -at.Right - vehicleLength)
        {
            return null;
        }

        var (rear, front, right, left) = (double.MaxValue, double.MinValue, double.MaxValue, double.MinValue);
        foreach (var corner in obstacle.Outline)
        {
            var (station, offset) = radius < vehicleLength / 2 && at.Pose.ToLocal(corner) is var local
                ? new(place.Station + local.X, local.Y)
                : route.Project(corner, place.Station, 1.5 * radius);
            (rear, front, right, left) = (Math.Min(rear, station), Math.Max(front, station), Math.Min(right, offset), Math.Max(left, offset));
        }

        var velocity = obstacle.Velocity.Along(Vec2.Toward(at.Yaw));
        var keepsLane = obstacle.IsMoving && Math.Abs(velocity.Y) < MaxDrift * velocity.Length;

        // Of a vehicle in line with the sensor, only the near end shows.
        var hidden = keepsLane && left - right > 1.2 ? Math.Max(0, vehicleLength - (front - rear)) : 0;
        return rear > road.Car.Station
            ? new(obstacle, rear, front + hidden, right, left, velocity.X, keepsLane)
            : new(obstacle, rear - hidden, front, right, left, velocity.X, keepsLane);
    }

    /// <summary>Whether it leaves less than a margin to a band of road.</summary>
    public bool Overlaps(double right, double left, double margin) => Right - margin < left && Left + margin > right;

    /// <summary>Obstacles that cover its band between two stations, in pieces short enough to follow a bend.</summary>
    public IEnumerable<Obstacle> Covering(Route route, double from, double to, double widenBy)
    {
        var pieces = (int)Math.Ceiling((to - from) / 4);
        for (var i = 0; i < pieces; i++)
        {
            var (start, end) = (double.Lerp(from, to, (double)i / pieces), double.Lerp(from, to, (i + 1.0) / pieces));
            Vec2 a = route.ToMap(new(start, (Left + Right) / 2)), b = route.ToMap(new(end, (Left + Right) / 2));
            var box = new OrientedBox((a + b) / 2, (b - a).Bearing, a.DistanceTo(b), Left - Right + 2 * widenBy);
            yield return Obstacle with { Outline = box.Corners(), Box = box, Velocity = default };
        }
    }

    /// <summary>Walks along the road toward a point, so that a stretch that merely passes near, later or earlier, is not taken for it.</summary>
    private static FrenetPoint Locate(RouteAhead road, Vec2 point, double vehicleLength)
    {
        var station = road.Car.Station;
        for (var i = 0; i < 12 && road.Route.At(station).Pose.ToLocal(point).X is var ahead && Math.Abs(ahead) > vehicleLength / 4; i++)
        {
            station += Math.Clamp(ahead, -5 * vehicleLength, 5 * vehicleLength);
        }

        return road.Route.Project(point, station, vehicleLength / 2);
    }
}
