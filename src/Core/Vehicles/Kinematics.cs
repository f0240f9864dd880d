namespace Tiller.Core.Vehicles;

/// <summary>
/// Straight-line motion at constant acceleration. Speeds are in m/s, and braking is positive, in m/s².
/// </summary>
internal static class Kinematics
{
    /// <summary>Below this speed the car is standing. It lies above the noise of a wheel sensor.</summary>
    public const double StandstillSpeed = 0.04;

    public static bool IsStanding(double speed) => Math.Abs(speed) < StandstillSpeed;

    /// <summary>How far the car goes from when the brake acts until it stands: v² / 2a.</summary>
    public static double BrakingDistance(double speed, double braking) => speed * speed / (2 * braking);

    /// <summary>The same, after it has gone on at that speed for a reaction time in seconds.</summary>
    public static double StoppingDistance(double speed, double braking, double reactionTime) =>
        speed * reactionTime + BrakingDistance(speed, braking);

    /// <summary>The braking that stops the car in exactly this distance: v² / 2d.</summary>
    public static double BrakingToStopWithin(double speed, double distance) => speed * speed / (2 * distance);

    /// <summary>The highest speed from which braking reaches <paramref name="endSpeed"/> within a distance.</summary>
    public static double ApproachSpeed(double endSpeed, double braking, double distance) =>
        Math.Sqrt(endSpeed * endSpeed + 2 * braking * distance);
}
