using Tiller.Core.Messages;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// What the rules assume about other road users. Obstacles have no class, so they are told apart by size and speed.
/// </summary>
internal static class RoadUsers
{
    /// <summary>In m/s. Anything faster is a vehicle or a runner, and not a walking pedestrian.</summary>
    public const double MaxWalkingSpeed = 2.5;

    /// <summary>In metres. It is assumed of a car whose far end is hidden.</summary>
    public const double CarLength = 4.5;

    /// <summary>In metres. It is assumed of a bicycle whose far end is hidden.</summary>
    public const double BicycleLength = 1.8;

    /// <summary>In metres. Anything wider is a car, and not a pedestrian or a bicycle.</summary>
    public const double MinCarWidth = 1.2;

    /// <summary>In metres. Both sides of a pedestrian's box are shorter than this.</summary>
    public const double MaxPedestrianSize = 1.2;

    /// <summary>In metres. Anything lower may be a cone or a box.</summary>
    private const double MinPedestrianHeight = 1;

    /// <summary>For this many seconds after it has stopped, a road user is expected to move on.</summary>
    private const double PauseTime = 8;

    /// <summary>It covers no more ground than a pedestrian. It may be of any height, so an animal counts too.</summary>
    public static bool IsSmall(Obstacle obstacle) =>
        Math.Max(obstacle.Box.Length, obstacle.Box.Width) < MaxPedestrianSize;

    public static bool HasPedestrianShape(Obstacle obstacle) => obstacle.Top > MinPedestrianHeight && IsSmall(obstacle);

    /// <summary>It is part of the course, so it is no road user.</summary>
    public static bool IsMapped(Obstacle obstacle) => obstacle.Id < 0;

    /// <summary>Whether something that last moved at that time may only be pausing. Null means never.</summary>
    public static bool MayBePausing(double? lastMoved, double now) => lastMoved is { } time && now - time < PauseTime;
}
