using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Planning.Tests.Behaviours;

/// <summary>Road users for ideal drives, and measures of how the car dealt with them.</summary>
internal static class Traffic
{
    public static Obstacle Car(this Route road, double station, double offset, double speed = 0) =>
        road.Along(station, offset, 4.5, 1.8, speed);

    public static Obstacle Cyclist(this Route road, double station, double offset, double speed) =>
        road.Along(station, offset, 1.8, 0.6, speed);

    public static Obstacle Walker(this Route road, double station, double offset, Vec2 velocity = default) =>
        road.Box(station, offset, 0.5, 0.5) with
        {
            Velocity = velocity,
            FirstSeen = -10,
        };

    public static double Bumper(this EgoState ego) => ego.Pose.Position.X + Cars.Ioniq5.Nose;

    /// <summary>The least gap over the cycles in which the car is at least that fast.</summary>
    public static double LeastGap(this IdealDrive drive, Func<double, Obstacle[]> at, double whileFaster = 0) =>
        drive
            .Cycles.Where(cycle => cycle.Ego.Speed >= whileFaster)
            .Min(cycle =>
                at(cycle.Ego.CaptureTime)
                    .Select(thing => Polygon.Distance(drive.Vehicle.BodyAt(cycle.Ego.Pose).Corners(), thing.Outline))
                    .DefaultIfEmpty(double.PositiveInfinity)
                    .Min()
            );

    public static double SpeedAt(this IdealDrive drive, double bumper) =>
        drive.Cycles.First(cycle => cycle.Ego.Bumper() >= bumper).Ego.Speed;

    private static Obstacle Along(
        this Route road,
        double station,
        double offset,
        double length,
        double width,
        double speed
    ) =>
        road.Box(station, offset, length, width) with
        {
            Velocity = speed == 0 ? default : Vec2.Toward(road.At(station).Yaw) * speed,
            FirstSeen = -10,
        };
}
