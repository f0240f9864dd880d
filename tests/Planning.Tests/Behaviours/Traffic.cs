using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Tests.Behaviours;

/// <summary>Road users for ideal drives, and measures of how the car dealt with them.</summary>
internal static class Traffic
{
    public static Obstacle Car(this Route road, double station, double offset, double speed = 0) =>
        road.Along(station, offset, 4.5, 1.8, speed);

    public static Obstacle Cyclist(this Route road, double station, double offset, double speed) =>
        road.Along(station, offset, 1.8, 0.6, speed);

    public static Obstacle Pedestrian(this Route road, double station, double offset, Vec2 velocity = default) =>
        road.Box(station, offset, 0.5, 0.5) with
        {
            Velocity = velocity,
            FirstSeen = -10,
        };

    /// <summary>The car at the start of a straight road with nothing on it.</summary>
    public static Scene EmptyScene(VehicleSpec vehicle, Route road, double speed, double offset = 0)
    {
        var course = IdealDrive.On(road);
        var ahead = new RouteAhead(road, new(0, offset), road.Length);
        return new()
        {
            Vehicle = vehicle,
            Course = course,
            Ego = new(0, 0, new(0, offset, 0), speed),
            Road = ahead,
            Obstacles = [],
            Space = new FreeSpace(vehicle, course, ahead, [], 0.1),
            Range = 60,
        };
    }

    /// <summary>The front bumper's station, on a straight road along the x axis.</summary>
    public static double Bumper(this EgoState ego) => ego.Pose.Position.X + Cars.Ioniq5.Nose;

    /// <summary>The smallest gap to the obstacles, in metres, over all cycles.</summary>
    public static double MinGap(this IdealDrive drive, Func<double, Obstacle[]> at) =>
        drive.Cycles.Min(cycle =>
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
