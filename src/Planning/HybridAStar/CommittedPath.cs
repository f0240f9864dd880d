using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.HybridAStar;

/// <summary>What the car drives while a search runs. The search begins at its end.</summary>
internal static class CommittedPath
{
    /// <summary>One planning cycle, in seconds, on top of the vehicle's own delay.</summary>
    private const double PlanningCycle = 0.1;

    /// <summary>Within this many vehicle widths of the previous path, the car is taken to keep to it.</summary>
    private const double OnPathWidths = 0.125;

    /// <summary>A path of one point, at the car.</summary>
    public static DrivePath AtRest(Scene scene) =>
        new([PointAtCar(scene)], scene.Ego.Gear == Gear.Reverse ? Gear.Reverse : Gear.Drive);

    /// <summary>The stretch within which a moving car could stop. Null if that is not free.</summary>
    public static DrivePath? WhileMoving(Scene scene)
    {
        var vehicle = scene.Vehicle;
        var length = PlannedBraking.StoppingDistance(Math.Abs(scene.Ego.Speed), vehicle, vehicle.Delay + PlanningCycle);
        var gear = scene.Ego.Speed < 0 ? Gear.Reverse : Gear.Drive;
        var path = AlongPrevious(scene, gear, length) ?? AlongPresentArc(scene, gear, length);
        return scene.Space.Follow(path).Obstruction == Obstruction.None ? path : null;
    }

    private static PathPoint PointAtCar(Scene scene) => new(scene.Ego.Pose, scene.Vehicle.CurvatureAt(scene.Ego.Steer));

    private static DrivePath? AlongPrevious(Scene scene, Gear gear, double length)
    {
        if (scene.Previous is not { } previous || previous.Gear != gear)
        {
            return null;
        }

        var car = scene.Ego.Pose.Position;
        var along = previous.Project(car);
        var isLongEnough = along + length / 2 < previous.Length;
        var isOnPath = previous.At(along).Pose.Position.DistanceTo(car) < OnPathWidths * scene.Vehicle.Width;
        return isLongEnough && isOnPath ? LegBuilder.WholeSteps(previous, along, along + length) : null;
    }

    private static DrivePath AlongPresentArc(Scene scene, Gear gear, double length)
    {
        // Beyond its end, a path carries on along the arc that it has there.
        var arc = new DrivePath([PointAtCar(scene)], gear);
        var steps = (int)Math.Ceiling(length / (scene.Vehicle.Wheelbase / LegBuilder.PointsPerWheelbase));
        return new(Enumerable.Range(0, steps + 1).Select(i => arc.At(length * i / steps)), gear);
    }
}
