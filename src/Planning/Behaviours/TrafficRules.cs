using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Behaviours;

/// <summary>Chooses the rule for each moving obstacle, and holds the margins and tests that the rules share.</summary>
internal static class TrafficRules
{
    /// <summary>
    /// The car waits this many vehicle lengths before the way of someone who crosses, who may not keep a straight line.
    /// </summary>
    public const double CrossingWaitGapInLengths = 0.4;

    /// <summary>A smaller gap, in vehicle widths, is within the errors of tracking and counts as contact.</summary>
    private const double ContactGapInWidths = 1.0 / 7;

    /// <summary>A smaller time gap, in seconds, is within the errors of prediction and counts as contact.</summary>
    private const double ContactTimeGap = 0.4;

    /// <summary>
    /// Seconds over which braking is compared with driving on. That choice is about near conflicts only.
    /// </summary>
    private const double EmergencyHorizon = 6;

    /// <summary>
    /// In m/s. Without it, a standing car would be allowed no distance at all and could never move off.
    /// </summary>
    private const double MinHeadOnSpeed = 1;

    /// <param name="moving">The obstacle.</param>
    /// <param name="followingTime">See <see cref="FollowingRule"/>.</param>
    /// <param name="scene">The present cycle.</param>
    /// <param name="path">The path whose speeds are being planned.</param>
    public static ITrafficRule For(PredictedObstacle moving, double? followingTime, Scene scene, SweptPath path)
    {
        var drivesForward = path.Path.Gear == Gear.Drive;
        if (drivesForward && moving.OnRoad is { IsSameDirection: true })
        {
            return new FollowingRule(followingTime, scene, path, moving);
        }

        if (drivesForward && moving.OnRoad is { IsOncoming: true })
        {
            return new OncomingRule(scene, path, moving);
        }

        return new CrossingRule(scene, path, moving);
    }

    /// <summary>The smallest lateral gap to traffic that keeps its lane, in metres.</summary>
    public static double PassingGap(Scene scene) => scene.Vehicle.Width / 4;

    /// <summary>
    /// Metres added to each side of the virtual obstacle for a vehicle, which does not keep exactly to its offset.
    /// </summary>
    public static double VirtualObstaclePadding(Scene scene) => scene.Vehicle.Width / 10;

    /// <summary>Where and when the car would touch the obstacle.</summary>
    public static StRegion ContactRegion(
        Scene scene,
        SweptPath path,
        PredictedObstacle moving,
        double horizon,
        bool withUncertainty = false
    ) => new(moving, path, horizon, ContactGapInWidths * scene.Vehicle.Width, withUncertainty);

    public static bool AvoidsContact(StRegion contact, ArrivalTimeProfile arrival) =>
        !contact.ConflictsWith(arrival, ContactTimeGap, ContactTimeGap);

    /// <summary>
    /// Whether a car that braked hard would end up in the obstacle's way, while one that drives on passes ahead of it.
    /// </summary>
    public static bool OnlyDrivingOnAvoidsContact(
        Scene scene,
        SweptPath path,
        PredictedObstacle moving,
        ArrivalTimeProfile arrival
    )
    {
        var contact = ContactRegion(scene, path, moving, EmergencyHorizon);
        var ifBraking = ArrivalTimeProfile.Braking(path.Path, scene, EgoBraking.HardShare);
        if (AvoidsContact(contact, ifBraking))
        {
            return false;
        }

        // Braking leads to contact, so driving on needs no margin. It only counts if the car is first at every place.
        var overlap = new StRegion(moving, path, EmergencyHorizon, margin: 0, withUncertainty: false);
        return !overlap.ConflictsWith(arrival, gapBehind: EmergencyHorizon, gapAhead: 0);
    }

    /// <summary>
    /// How many metres the car can go and still have stopped, with a margin, before something that comes toward it
    /// gets there. While the car brakes it averages half its speed, and the other covers its own share of the gap.
    /// </summary>
    public static double HeadOnStopDistance(PredictedObstacle moving, Scene scene, HeadOnMargin margin)
    {
        var other = moving.OnRoad!;
        var otherSpeed = -other.Speed;
        var ownSpeed = Math.Max(MinHeadOnSpeed, scene.Ego.Speed);
        var gap = scene.DistanceFromNose(other.Rear - otherSpeed * moving.Age);
        var usableGap = gap - margin.VehicleLengths * scene.Vehicle.Length - margin.Seconds * otherSpeed;
        return usableGap * ownSpeed / (ownSpeed + 2 * otherSpeed);
    }
}
