using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>How the car deals with one mover, on one path.</summary>
internal interface ITrafficRule
{
    /// <returns>What the car must do if it would otherwise drive at this pace; null if it may.</returns>
    StopConstraint? Against(ArrivalTimeProfile pace);
}

/// <summary>
/// What is left between the car at rest and something that comes toward it: vehicle lengths, and its seconds.
/// </summary>
internal readonly record struct HeadOnMargin(double Lengths, double Seconds)
{
    /// <summary>Time for the other to stop or to go round, and room for the car to pull aside.</summary>
    public static HeadOnMargin Ample { get; } = new(2, 3);

    /// <summary>The car brakes as hard as it takes to keep this.</summary>
    public static HeadOnMargin Least { get; } = new(0.25, 0.4);
}

/// <summary>Chooses each mover's rule, and holds the margins that the rules share.</summary>
internal static class TrafficRules
{
    /// <summary>Shares of full braking: a firm stop, and one in an emergency.</summary>
    public const double FirmShare = 0.6,
        HardShare = 0.9;

    /// <summary>The car waits this many of its lengths short of the way of someone who crosses.</summary>
    public const double WaitingGap = 0.4;

    /// <summary>
    /// A gap below this share of the vehicle's width is within the errors of tracking, and counts as contact.
    /// </summary>
    private const double ContactGap = 1.0 / 7;

    /// <summary>So does missing someone by less than this many seconds.</summary>
    private const double ContactTime = 0.4;

    public static ITrafficRule For(PredictedObstacle mover, double? followingTime, Scene scene, SweptPath path) =>
        mover.OnRoad switch
        {
            { IsLeader: true } when path.Path.Gear == Gear.Drive => new FollowingRule(
                followingTime,
                scene,
                path,
                mover
            ),
            { IsOncoming: true } when path.Path.Gear == Gear.Drive => new OncomingRule(scene, path, mover),
            _ => new CrossingRule(scene, path, mover),
        };

    /// <summary>The least gap beside traffic that keeps its lane, in metres.</summary>
    public static double PassingGap(Scene scene) => scene.Vehicle.Width / 4;

    public static StRegion ContactRegion(
        Scene scene,
        SweptPath path,
        PredictedObstacle mover,
        double horizon,
        bool withUncertainty = false
    ) => new(mover, path, horizon, ContactGap * scene.Vehicle.Width, withUncertainty);

    /// <summary>
    /// Whether a car that braked would end up in the mover's way, while one that goes on gets past it untouched.
    /// </summary>
    public static bool OnlyGoingOnClears(Scene scene, SweptPath path, PredictedObstacle mover, ArrivalTimeProfile pace)
    {
        const double Horizon = 6;
        if (Clears(ContactRegion(scene, path, mover, Horizon), ArrivalTimeProfile.Braking(path.Path, scene, HardShare)))
        {
            return false;
        }

        // Any gap is better than none.
        var contact = new StRegion(mover, path, Horizon, margin: 0, withUncertainty: false);
        return contact.FirstConflict(pace, behindBy: Horizon, aheadBy: 0) is null;
    }

    /// <summary>
    /// How far the car can go and still be at rest, with a reserve, before something that comes toward it gets there.
    /// While the car brakes, at half its speed on average, the other closes its own share of the gap.
    /// </summary>
    public static double RestBefore(PredictedObstacle mover, Scene scene, HeadOnMargin reserve)
    {
        const double LeastSpeed = 1;
        var approach = -mover.OnRoad!.Speed;
        var gap = mover.OnRoad.Rear - approach * mover.Age - scene.Road!.Car.Station - scene.Vehicle.Nose;
        var speed = Math.Max(LeastSpeed, scene.Ego.Speed);
        var spare = gap - reserve.Lengths * scene.Vehicle.Length - reserve.Seconds * approach;
        return spare * speed / (speed + 2 * approach);
    }

    public static bool Clears(StRegion contact, ArrivalTimeProfile pace) =>
        contact.FirstConflict(pace, ContactTime, ContactTime) is null;
}
