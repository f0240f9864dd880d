using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Control.Guarding;

/// <summary>
/// Constant velocity in the route's Frenet frame: a vehicle follows the bends, and keeps the lateral drift that they do
/// not explain.
/// </summary>
/// <param name="Place">Where it is now.</param>
/// <param name="StationRate">Metres of the route that it passes in a second.</param>
/// <param name="Drift">Its speed to the left, in m/s.</param>
internal sealed record LaneFollowingPrediction(Route Route, FrenetPoint Place, double StationRate, double Drift)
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
    private const double MinLaneScale = 0.3;

    /// <returns>Null for what is too slow or too far across the road to be following it.</returns>
    public static LaneFollowingPrediction? Of(Obstacle obstacle, Route? route, double? carStation)
    {
        var speed = obstacle.Velocity.Length;
        if (route is null || carStation is not { } near || speed < VehicleSpeed)
        {
            return null;
        }

        var place = route.Project(obstacle.Box.Centre, near, SearchReach);
        var road = route.At(place.Station);
        var laneScale = Math.Max(MinLaneScale, 1 - road.Curvature * place.Offset);
        var (along, across) = obstacle.Velocity.Along(Vec2.Toward(road.Yaw));
        var angleToRoad = Math.Atan2(Math.Abs(across), Math.Abs(along));

        // The velocity was measured earlier and on another part of the vehicle, where the road had another heading.
        var reach = (speed * VelocityLag + TrackedPartOffset) / laneScale;
        double BendTo(double station) => Math.Abs(Angle.Wrap(route.At(station).Yaw - road.Yaw));
        var angleFromBend = Math.Max(BendTo(place.Station - reach), BendTo(place.Station + reach));
        if (angleToRoad > MaxAngle + Math.Min(angleFromBend, MaxAngle))
        {
            return null;
        }

        var (sin, cos) = Math.SinCos(Math.Max(0, angleToRoad - angleFromBend));
        var stationRate = Math.CopySign(speed * cos, along) / laneScale;
        var drift = Math.CopySign(speed * sin, across);
        return new(route, place, stationRate, drift);
    }

    /// <summary>How far it has moved and turned after so many seconds.</summary>
    public Displacement After(double time)
    {
        var later = new FrenetPoint(Place.Station + StationRate * time, Place.Offset + Drift * time);
        var turn = Route.At(later.Station).Yaw - Route.At(Place.Station).Yaw;
        return new(Route.ToMap(later) - Route.ToMap(Place), turn);
    }
}
