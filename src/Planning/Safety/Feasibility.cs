using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// Whether a planner's answer is a motion that this car can make from where it is, by the kinematic bicycle model.
/// Headings and curvatures are checked against the positions, because a plug-in may state them wrongly.
/// </summary>
internal static class Feasibility
{
    /// <summary>Bounds the work of every later check.</summary>
    private const int MaxPoints = 20_000;

    /// <summary>In radians. A path may begin on the previous one, which the car follows with some error.</summary>
    private const double MaxStartHeadingError = 0.5;

    /// <summary>
    /// The share of the maximum curvature by which the stated curvature may differ from the true one.
    /// </summary>
    private const double CurvatureToleranceShare = 0.15;

    /// <summary>The stated curvature may exceed the maximum by that tolerance over this.</summary>
    private const double OvershootDivisor = 3;

    /// <summary>The share of a step by which a point may lie off the arc from the point before it.</summary>
    private const double MaxSideslipShare = 0.1;

    /// <summary>In metres. It keeps rounding from failing a very short step.</summary>
    private const double PositionTolerance = 1e-3;

    /// <summary>The same for headings, in radians.</summary>
    private const double HeadingTolerance = 2e-3;

    /// <returns>What is wrong with the answer, in words; null if it is valid.</returns>
    public static string? Validate(Proposal? proposal, Scene scene)
    {
        if (proposal?.Candidates is null || proposal.MaxSpeed < 0 || double.IsNaN(proposal.MaxSpeed))
        {
            return "no valid proposal";
        }

        if (proposal.Path is not { } path)
        {
            return null;
        }

        if (path.Points.Count > MaxPoints)
        {
            return $"a path of more than {MaxPoints} points";
        }

        if (!path.Points.All(IsFinite))
        {
            return "a path that is not finite";
        }

        if (IsAwayFromCar(path, scene))
        {
            return "a path that does not begin at the car";
        }

        return path.Length > 0 && SteerableLength(path, scene.Vehicle) == 0 ? "a path that the car cannot steer" : null;
    }

    /// <summary>
    /// How far the path keeps to the steering's limit, with headings and curvatures that agree with its points.
    /// </summary>
    public static double SteerableLength(DrivePath path, VehicleSpec vehicle)
    {
        var tolerance = CurvatureToleranceShare * vehicle.MaxCurvature;
        var curvatureLimit = vehicle.MaxCurvature + tolerance / OvershootDivisor;
        for (var i = 1; i < path.Points.Count; i++)
        {
            var from = path.Points[i - 1];
            var to = path.Points[i];
            var step = path.Distances[i] - path.Distances[i - 1];
            var turn = Angle.Wrap(to.Pose.Yaw - from.Pose.Yaw) * path.Direction;
            var lowest = Math.Min(from.Curvature, to.Curvature);
            var highest = Math.Max(from.Curvature, to.Curvature);
            var onArc = from.Pose.Advanced(step * path.Direction, turn * path.Direction);

            var isTooSparse = step > vehicle.Wheelbase;
            var slips = onArc.Position.DistanceTo(to.Pose.Position) > MaxSideslipShare * step + PositionTolerance;
            var isTooTight = Math.Max(highest, -lowest) > curvatureLimit;
            var misstatesCurvature =
                turn < (lowest - tolerance) * step - HeadingTolerance
                || turn > (highest + tolerance) * step + HeadingTolerance;
            if (isTooSparse || slips || isTooTight || misstatesCurvature)
            {
                return path.Distances[i - 1];
            }
        }

        return path.Length;
    }

    private static bool IsFinite(PathPoint point) =>
        point.Pose.Position.IsFinite && double.IsFinite(point.Pose.Yaw + point.Curvature);

    private static bool IsAwayFromCar(DrivePath path, Scene scene)
    {
        var car = scene.Ego.Pose;
        var beside = path.At(Math.Clamp(path.Project(car.Position), 0, path.Length)).Pose;
        return beside.Position.DistanceTo(car.Position) > scene.Vehicle.Width / 2
            || Math.Abs(Angle.Wrap(beside.Yaw - car.Yaw)) > MaxStartHeadingError;
    }
}
