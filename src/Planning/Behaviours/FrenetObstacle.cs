using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>An obstacle as the stretch and band of road that it takes up.</summary>
/// <param name="Speed">Along the road; negative for oncoming traffic.</param>
/// <param name="KeepsLane">It moves along the road and not across it, so it is expected to follow the bends.</param>
internal sealed record FrenetObstacle(
    Obstacle Obstacle,
    double Rear,
    double Front,
    double Right,
    double Left,
    double Speed,
    bool KeepsLane
)
{
    /// <summary>
    /// The sine of the greatest angle to the road at which something still counts as keeping its lane.
    /// </summary>
    private const double MaxDrift = 0.4;

    /// <summary>Nothing on foot keeps up more than this speed, in m/s.</summary>
    public const double WalkingSpeed = 2.5;

    /// <summary>The lengths that are assumed of a car and of a bicycle whose far ends are hidden, in metres.</summary>
    public const double CarLength = 4.5,
        BicycleLength = 1.8;

    /// <summary>What is wider than this, in metres, is a car.</summary>
    private const double CarWidth = 1.2;

    /// <summary>A tracked velocity is that of about this many seconds ago.</summary>
    private const double VelocityLag = 0.27;

    /// <summary>The noise of a sideways speed: this many m/s, and this many more for each metre of range.</summary>
    private const double DriftNoise = 0.15,
        DriftNoisePerMetre = 0.006;

    /// <summary>Within this many metres, the outline of a vehicle ahead is good enough to show its heading.</summary>
    private const double HeadingRange = 25;

    /// <summary>Its speed to the left, less what may be noise.</summary>
    public double Drift { get; init; }

    public double Offset => (Right + Left) / 2;

    public bool IsCar => Left - Right > CarWidth;

    public bool IsLeader => KeepsLane && Speed > 0;

    public bool IsOncoming => KeepsLane && Speed < 0;

    /// <summary>Null for what lies well off the road, or far behind.</summary>
    public static FrenetObstacle? Of(Obstacle obstacle, RouteAhead road, double vehicleLength)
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
            var (station, offset) =
                radius < vehicleLength / 2 && at.Pose.ToLocal(corner) is var local
                    ? new(place.Station + local.X, local.Y)
                    : route.Project(corner, place.Station, 1.5 * radius);
            (rear, front, right, left) = (
                Math.Min(rear, station),
                Math.Max(front, station),
                Math.Min(right, offset),
                Math.Max(left, offset)
            );
        }

        var speedAlong = obstacle.Velocity.Dot(Vec2.Toward(at.Yaw));
        var velocity = obstacle.Velocity.Along(Vec2.Toward(route.At(place.Station - speedAlong * VelocityLag).Yaw));

        // In a bend, the part of a vehicle that is tracked does not move along the road where another part of it is.
        var curvature = Math.Abs(at.Curvature) / ScaleAt(at, place.Offset);
        var swing = velocity.Length > WalkingSpeed ? Math.Min(MaxDrift, curvature * CarLength) : 0;
        var keepsLane = obstacle.IsMoving && Math.Abs(velocity.Y) < (MaxDrift + swing) * velocity.Length;
        var range = Math.Abs(place.Station - road.Car.Station);
        var noise = DriftNoise + DriftNoisePerMetre * range + swing * velocity.Length;
        var drift = Math.CopySign(Math.Max(0, Math.Abs(velocity.Y) - noise), velocity.Y);
        if (keepsLane && velocity.X > 0 && range < HeadingRange)
        {
            drift = double.MaxMagnitude(drift, velocity.X * Math.Tan(Askew(obstacle.Box, at.Yaw)));
        }

        // Of a vehicle in line with the sensor, only the near end shows.
        var fullLength =
            left - right > CarWidth ? CarLength
            : velocity.Length > WalkingSpeed ? BicycleLength
            : 0;
        var hidden = keepsLane ? Math.Max(0, fullLength - (front - rear)) : 0;
        return rear > road.Car.Station
            ? new(obstacle, rear, front + hidden, right, left, velocity.X, keepsLane) { Drift = drift }
            : new(obstacle, rear - hidden, front, right, left, velocity.X, keepsLane) { Drift = drift };
    }

    /// <summary>
    /// Metres along a line at an offset from the route, for each metre of station: fewer inside a bend.
    /// </summary>
    public static double ScaleAt(RoutePoint road, double offset)
    {
        const double Least = 0.3;
        return Math.Max(Least, 1 - road.Curvature * offset);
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
            Vec2 a = route.ToMap(new(start, (Left + Right) / 2)),
                b = route.ToMap(new(end, (Left + Right) / 2));
            var box = new OrientedBox((a + b) / 2, (b - a).Bearing, a.DistanceTo(b), Left - Right + 2 * widenBy);
            yield return Obstacle with
            {
                Outline = box.Corners(),
                Box = box,
                Velocity = default,
            };
        }
    }

    /// <summary>
    /// The angle of a vehicle to the road, which shows a turn well before its velocity does. Zero if it is straight, or
    /// if its side does not show.
    /// </summary>
    private static double Askew(OrientedBox box, double roadYaw)
    {
        const double LeastLength = 1.4,
            LeastSlenderness = 1.8,
            Noise = 0.15,
            Across = 0.8;
        var length = Math.Max(box.Length, box.Width);
        var longAxis = box.Length >= box.Width ? box.Yaw : box.Yaw + Math.PI / 2;
        var angle = Math.IEEERemainder(longAxis - roadYaw, Math.PI);
        var showsItsSide = length > Math.Max(LeastLength, LeastSlenderness * Math.Min(box.Length, box.Width));
        return showsItsSide && Math.Abs(angle) is > Noise and < Across ? angle : 0;
    }

    /// <summary>
    /// Walks along the road toward a point, so that a stretch that merely passes near, later or earlier, is not taken
    /// for it.
    /// </summary>
    private static FrenetPoint Locate(RouteAhead road, Vec2 point, double vehicleLength)
    {
        var station = road.Car.Station;
        for (
            var i = 0;
            i < 12 && road.Route.At(station).Pose.ToLocal(point).X is var ahead && Math.Abs(ahead) > vehicleLength / 4;
            i++
        )
        {
            station += Math.Clamp(ahead, -5 * vehicleLength, 5 * vehicleLength);
        }

        return road.Route.Project(point, station, vehicleLength / 2);
    }
}
