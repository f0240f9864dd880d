using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Planners know only things that stand still. So something that comes the other way is given to them as the
/// stretch of its lane in which the two can meet, and they steer round that.
/// </summary>
internal static class OncomingConflictZone
{
    /// <summary>A meeting that is more than this many seconds away is too uncertain to steer for.</summary>
    private const double Horizon = 12;

    /// <summary>The car may slow to this share of its speed before the meeting.</summary>
    private const double SlowShare = 0.5;

    /// <summary>The lateral acceleration of a brisk lane change, in m/s².</summary>
    private const double SwerveAcceleration = 1.8;

    /// <summary>
    /// A quintic that shifts by d over a length L has a greatest curvature of this factor times d / L².
    /// </summary>
    private const double QuinticPeak = 5.8;

    /// <summary>The share of full lock that a lane change may use.</summary>
    private const double LockShare = 0.7;

    /// <returns>Nothing if the car is in the other's way and there is no room, or no time, for a lane change.</returns>
    public static IEnumerable<Obstacle> With(
        PredictedObstacle mover,
        Scene scene,
        List<FrenetObstacle> standing,
        double cruiseSpeed
    )
    {
        var other = mover.OnRoad!;
        var vehicle = scene.Vehicle;
        var car = scene.Road!.Car;
        var nose = car.Station + vehicle.Nose;
        var approach = -other.Speed;
        var gap = Math.Max(0, other.Rear - nose);
        var fast = Math.Max(scene.Ego.Speed, cruiseSpeed);
        var soonest = gap / (fast + approach);
        if (other.Front < car.Station - vehicle.RearOverhang || soonest > Horizon)
        {
            return [];
        }

        var lane = mover.BandToAvoid(soonest, car.Offset);
        var slow = SlowShare * Math.Max(SlowShare * cruiseSpeed, scene.Ego.Speed);
        var nearest = nose + gap * slow / (slow + approach) - vehicle.Length;
        var furthest = other.Front - approach * soonest + vehicle.Length / 2;
        var from = Math.Max(nearest, NearestStart(lane, scene));
        var place = lane with { Rear = from, Front = Math.Max(furthest, from + vehicle.Length) };
        var widenBy = vehicle.Width / 10;
        var isInItsWay = lane.Overlaps(car.Offset - vehicle.Width / 2, car.Offset + vehicle.Width / 2, 0);
        var room = widenBy + 2 * scene.Space.MinClearance;
        var isTooLate = from > other.Rear - approach * soonest;
        return isInItsWay && (isTooLate || !Blockage.LeavesRoom(scene, [.. standing, place], from, from, room))
            ? []
            : place.Covering(scene.Road.Route, place.Rear, place.Front, widenBy);
    }

    /// <summary>A car that is in the other's way needs road to get out of it.</summary>
    private static double NearestStart(FrenetObstacle lane, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var car = scene.Road!.Car;
        var reach = vehicle.Width / 2 + TrafficRules.PassingGap(scene);
        var shift = Math.Min(lane.Left + reach - car.Offset, car.Offset - lane.Right + reach);
        if (shift <= 0)
        {
            return car.Station + vehicle.Nose;
        }

        var speed = Math.Max(scene.Ego.Speed, double.Epsilon);
        var curvature = Math.Min(LockShare * vehicle.MaxCurvature, SwerveAcceleration / (speed * speed));
        return car.Station + vehicle.Nose + Math.Sqrt(QuinticPeak * shift / curvature);
    }
}
