using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// The car's approach to a stop line or a signal's line. A line counts whenever the front bumper's path crosses it.
/// </summary>
/// <param name="Index">In the course's list of its kind.</param>
/// <param name="Distance">
/// Metres that the car can drive until its bumper is on the line; negative if it is past.
/// </param>
internal readonly record struct LineApproach(int Index, double Distance)
{
    /// <summary>
    /// The bumper aims to stop this many metres before a line, so that a late stop does not cross it.
    /// </summary>
    private const double MaxStopGap = 1.2;

    /// <summary>For a small vehicle that gap is this many vehicle lengths, if that is less.</summary>
    private const double StopGapInLengths = 0.4;

    /// <summary>
    /// The bumper gets less than this many vehicle lengths further from the car than the path is long.
    /// </summary>
    private const double SearchMarginInLengths = 2;

    /// <summary>
    /// The nearest line ahead, or the one that the car is stopping for if its bumper has slid over that.
    /// </summary>
    /// <param name="indices">The lines at which the car has to stop.</param>
    /// <param name="lineOf">Gives the line for an index.</param>
    /// <param name="stoppingFor">The line that the last cycle was stopping for.</param>
    /// <param name="scene">The present cycle.</param>
    /// <param name="path">The checked path.</param>
    public static LineApproach? Nearest(
        IEnumerable<int> indices,
        Func<int, Segment> lineOf,
        int? stoppingFor,
        Scene scene,
        DrivePath path
    )
    {
        LineApproach? nearest = null;
        foreach (var index in indices)
        {
            var line = lineOf(index);
            var distance = DistanceAlong(path, line, scene);
            if (distance is null && index == stoppingFor && Overshoot(line, scene) is { } overshoot)
            {
                distance = -overshoot;
            }

            if (distance is { } found && (nearest is null || found < nearest.Value.Distance))
            {
                nearest = new(index, found);
            }
        }

        return nearest;
    }

    /// <summary>
    /// How far the car drives until its front bumper crosses a line; null if it does not on this path.
    /// </summary>
    public static double? DistanceAlong(DrivePath path, Segment line, Scene scene)
    {
        var reach = path.Length + SearchMarginInLengths * scene.Vehicle.Length;
        if (path.Gear != Gear.Drive || line.DistanceTo(scene.Ego.Pose.Position) > reach)
        {
            return null;
        }

        var before = Bumper(path.Points[0].Pose, scene);
        for (var i = 1; i < path.Points.Count; i++)
        {
            var after = Bumper(path.Points[i].Pose, scene);
            if (line.Crosses(new(before, after)))
            {
                return double.Lerp(path.Distances[i - 1], path.Distances[i], CrossingFraction(line, before, after));
            }

            before = after;
        }

        return null;
    }

    /// <summary>
    /// How far the bumper is past a line that lies under the car. It is negative for a line just ahead, which the path
    /// of a standing car may be too short to cross. Null for any other line.
    /// </summary>
    public static double? Overshoot(Segment line, Scene scene)
    {
        var vehicle = scene.Vehicle;
        var reach = ArrivalDistance(scene);
        var tail = scene.Ego.Pose.ToMap(new(-vehicle.RearOverhang, 0));
        var ahead = scene.Ego.Pose.ToMap(new(vehicle.Nose + reach, 0));
        if (!line.Crosses(new(tail, ahead)))
        {
            return null;
        }

        var lengthBeyondLine = (vehicle.Length + reach) * line.Side(ahead) / (line.Side(ahead) - line.Side(tail));
        return lengthBeyondLine - reach;
    }

    /// <summary>
    /// The fraction of the way between two points, on opposite sides of a line, at which the line lies.
    /// </summary>
    public static double CrossingFraction(Segment line, Vec2 from, Vec2 to) =>
        line.Side(from) / (line.Side(from) - line.Side(to));

    /// <summary>Whether the car stands at the line, or past it.</summary>
    public bool HasArrived(Scene scene) => Distance < ArrivalDistance(scene) && Kinematics.IsStanding(scene.Ego.Speed);

    /// <summary>
    /// Metres along the path. A car that has arrived stays where it is, and does not creep up to the line.
    /// </summary>
    public double StopAt(Scene scene) => HasArrived(scene) ? 0 : Distance - StopGap(scene);

    private static double StopGap(Scene scene) => Math.Min(MaxStopGap, StopGapInLengths * scene.Vehicle.Length);

    /// <summary>A stop may be as much too early as it may be too late.</summary>
    private static double ArrivalDistance(Scene scene) => 2 * StopGap(scene);

    private static Vec2 Bumper(Pose pose, Scene scene) => pose.ToMap(new(scene.Vehicle.Nose, 0));
}
