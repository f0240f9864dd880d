using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The stretch of an oncoming road user's lane in which it can meet the car. Planners know only static obstacles, so
/// they are given that stretch as a virtual one, and steer around it.
/// </summary>
internal static class OncomingConflictZone
{
    /// <summary>A meeting that is more than this many seconds away is too uncertain to steer for.</summary>
    private const double Horizon = 12;

    /// <summary>The car may slow to this share of its speed, which brings the meeting place nearer.</summary>
    private const double SlowShare = 0.5;

    /// <summary>
    /// Vehicle lengths added before the nearest meeting place, so that the car is aside in good time.
    /// </summary>
    private const double NearMarginInLengths = 1;

    /// <summary>Vehicle lengths added after the furthest one, so that the car does not steer back too soon.</summary>
    private const double FarMarginInLengths = 0.5;

    /// <summary>A car that is further from the route than this, in vehicle widths, is not keeping its lane.</summary>
    private const double MaxLaneOffsetInWidths = 0.25;

    /// <summary>The lateral acceleration of a quick lane change, in m/s².</summary>
    private const double LaneChangeAcceleration = 1.8;

    /// <summary>
    /// A quintic that shifts by d over a length L has a greatest curvature of this factor times d / L².
    /// </summary>
    private const double QuinticCurvatureFactor = 5.8;

    /// <summary>
    /// The share of the maximum curvature that a lane change may use. The rest is left for corrections.
    /// </summary>
    private const double CurvatureShare = 0.7;

    /// <summary>What comes nearer to the car's lane than this, in metres, may make the car move sideways.</summary>
    public static double LaneMargin(Scene scene) => scene.Vehicle.Width / 2;

    /// <summary>The planner need not know of traffic that keeps well clear of a car which keeps its lane.</summary>
    public static bool CouldMeet(PredictedObstacle oncoming, Scene scene, List<FrenetObstacle> parked)
    {
        var greatestShift = Math.Abs(oncoming.LateralShiftAfter(double.PositiveInfinity));
        var comesNearLane = oncoming.OnRoad!.OverlapsEgoLane(scene, LaneMargin(scene) + greatestShift);
        var carHasLeftLane = scene.DistanceFromRoute() > MaxLaneOffsetInWidths * scene.Vehicle.Width;
        return comesNearLane
            || carHasLeftLane
            || parked.Exists(other =>
                other.Front > scene.Road!.Car.Station && other.OverlapsEgoLane(scene, LaneMargin(scene))
            );
    }

    /// <returns>
    /// Nothing if the car is in the other's way and there is no room, or no time, for a lane change. Then
    /// <see cref="OncomingRule"/> stops the car.
    /// </returns>
    public static IEnumerable<Obstacle> VirtualObstacles(
        PredictedObstacle oncoming,
        Scene scene,
        List<FrenetObstacle> parked,
        double cruiseSpeed
    )
    {
        var other = oncoming.OnRoad!;
        var length = scene.Vehicle.Length;
        var nose = scene.NoseStation();
        var otherSpeed = -other.Speed;
        var gap = Math.Max(0, other.Rear - nose);
        var highSpeed = Math.Max(scene.Ego.Speed, cruiseSpeed);
        var soonestMeeting = gap / (highSpeed + otherSpeed);
        var hasPassed = other.Front < scene.TailStation();
        if (hasPassed || soonestMeeting > Horizon)
        {
            return [];
        }

        // The zone reaches from where a slow car would meet the other to where a fast car would.
        var lowSpeed = SlowShare * Math.Max(SlowShare * cruiseSpeed, scene.Ego.Speed);
        var nearest = nose + gap * lowSpeed / (lowSpeed + otherSpeed) - NearMarginInLengths * length;
        var furthest = other.Front - otherSpeed * soonestMeeting + FarMarginInLengths * length;
        var band = oncoming.BandToAvoid(soonestMeeting, scene.Road!.Car.Offset);
        var start = Math.Max(nearest, EarliestAvoidableStation(band, scene));
        var zone = band with { Rear = start, Front = Math.Max(furthest, start + length) };

        var padding = TrafficRules.VirtualObstaclePadding(scene);
        if (band.OverlapsEgoBand(scene))
        {
            var isTooLate = start > other.Rear - otherSpeed * soonestMeeting;
            var extraWidth = padding + 2 * scene.Space.MinClearance;
            if (isTooLate || !Blockage.HasGap(scene, [.. parked, zone], start, start, extraWidth))
            {
                return [];
            }
        }

        return zone.VirtualObstacles(scene.Road.Route, zone.Rear, zone.Front, padding);
    }

    /// <summary>The nearest station by which a lane change can have taken the car out of a band of road.</summary>
    private static double EarliestAvoidableStation(FrenetObstacle band, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var carOffset = scene.Road!.Car.Offset;
        var neededDistance = vehicle.Width / 2 + TrafficRules.PassingGap(scene);
        var shiftToLeft = band.Left + neededDistance - carOffset;
        var shiftToRight = carOffset - band.Right + neededDistance;
        var shift = Math.Min(shiftToLeft, shiftToRight);
        if (shift <= 0)
        {
            return scene.NoseStation();
        }

        var speed = Math.Max(scene.Ego.Speed, double.Epsilon);
        var curvature = Math.Min(CurvatureShare * vehicle.MaxCurvature, LaneChangeAcceleration / (speed * speed));
        return scene.NoseStation() + Math.Sqrt(QuinticCurvatureFactor * shift / curvature);
    }
}
