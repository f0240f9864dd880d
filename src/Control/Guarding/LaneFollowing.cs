using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Control.Guarding;

/// <summary>
/// The prediction that a vehicle follows the route's bends, and keeps what drift those do not explain.
/// </summary>
/// <param name="Place">Where it is now.</param>
/// <param name="StationRate">Metres of the route that it passes in a second.</param>
/// <param name="Drift">Its speed to the left, in m/s.</param>
internal sealed record LaneFollowing(Route Route, FrenetPoint Place, double StationRate, double Drift)
{
    /// <summary>Something that is at least this fast, in m/s, is a vehicle.</summary>
    private const double VehicleSpeed = 2.5;

    /// <summary>A vehicle follows the road if its angle to the road is below this, in radians.</summary>
    private const double MaxAngle = 0.45;

    /// <summary>A tracked velocity is that of about this many seconds ago.</summary>
    private const double VelocityLag = 0.3;

    /// <summary>How far from a piece of a vehicle the part that gave its velocity may be, in metres.</summary>
    private const double TrackedPartOffset = 4;

    /// <summary>The vehicle is looked for within this many metres of the car's station.</summary>
    private const double SearchReach = 100;

    /// <summary>A lane inside a bend is at least this share of the route's length.</summary>
    private const double LeastScale = 0.3;

    /// <returns>Null for what is too slow or too far across the road to be following it.</returns>
    public static LaneFollowing? Of(Obstacle obstacle, Route? route, double? carStation)
    {
        var speed = obstacle.Velocity.Length;
        if (route is null || carStation is not { } near || speed < VehicleSpeed)
        {
            return null;
        }

        var place = route.Project(obstacle.Box.Centre, near, SearchReach);
        var road = route.At(place.Station);
        var scale = Math.Max(LeastScale, 1 - road.Curvature * place.Offset);
        var (along, across) = obstacle.Velocity.Along(Vec2.Toward(road.Yaw));
        var angle = Math.Atan2(Math.Abs(across), Math.Abs(along));

        // The velocity is that of an earlier time and of another part of it, where the road pointed elsewhere.
        var reach = (speed * VelocityLag + TrackedPartOffset) / scale;
        double BendTo(double station) => Math.Abs(Angle.Wrap(route.At(station).Yaw - road.Yaw));
        var explained = Math.Max(BendTo(place.Station - reach), BendTo(place.Station + reach));
        if (angle > MaxAngle + Math.Min(explained, MaxAngle))
        {
            return null;
        }

        var (sin, cos) = Math.SinCos(Math.Max(0, angle - explained));
        return new(route, place, Math.CopySign(speed * cos, along) / scale, Math.CopySign(speed * sin, across));
    }

    /// <summary>How far it has moved and turned after so many seconds.</summary>
    public Displacement After(double time)
    {
        var later = new FrenetPoint(Place.Station + StationRate * time, Place.Offset + Drift * time);
        var turn = Route.At(later.Station).Yaw - Route.At(Place.Station).Yaw;
        return new(Route.ToMap(later) - Route.ToMap(Place), turn);
    }
}

/// <summary>The predicted move of an obstacle: a shift in the map frame, and a turn about its middle.</summary>
internal readonly record struct Displacement(Vec2 Shift, double Turn = 0)
{
    /// <summary>Where the car is, as seen from an obstacle that is left in its place.</summary>
    public RolloutPoint Undo(RolloutPoint car, Vec2 middle)
    {
        var turned = Vec2.Toward(Turn);
        return car with
        {
            Position = middle + (car.Position - Shift - middle).Along(turned),
            Heading = car.Heading.Along(turned),
        };
    }
}
