using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// Whether a planner's answer is a motion that this car can make from where it is. It takes none of the planner's word.
/// </summary>
internal static class Feasibility
{
    private const int MaxPoints = 20_000;

    /// <summary>The share of full lock by which a path's curvature may be off, or beyond the limit.</summary>
    private const double CurvatureSlack = 0.15;

    /// <returns>What makes the answer nonsense, or null if it is not.</returns>
    public static string? Nonsense(Proposal? proposal, Scene scene)
    {
        if (proposal is null || proposal.Candidates is null || !(proposal.MaxSpeed >= 0))
        {
            return "no valid proposal";
        }

        if (proposal.Path is not { } path)
        {
            return null;
        }

        if (
            path.Points.Count > MaxPoints
            || !path.Points.All(point =>
                point.Pose.Position.IsFinite && double.IsFinite(point.Pose.Yaw + point.Curvature)
            )
        )
        {
            return path.Points.Count > MaxPoints
                ? $"a path of more than {MaxPoints} points"
                : "a path that is not finite";
        }

        var car = scene.Ego.Pose;
        var beside = path.At(Math.Clamp(path.Project(car.Position), 0, path.Length)).Pose;
        return beside.Position.DistanceTo(car.Position) > scene.Vehicle.Width / 2
            || Math.Abs(Angle.Wrap(beside.Yaw - car.Yaw)) > 0.5
                ? "a path that does not begin at the car"
            : SteerableLength(path, scene.Vehicle) == 0 && path.Length > 0 ? "a path that the car cannot steer"
            : null;
    }

    /// <summary>
    /// How far the path keeps to the steering's limit, with headings and curvatures that agree with its points.
    /// </summary>
    public static double SteerableLength(DrivePath path, VehicleSpec vehicle)
    {
        var slack = CurvatureSlack * vehicle.MaxCurvature;
        for (var i = 1; i < path.Points.Count; i++)
        {
            var (a, b, step) = (path.Points[i - 1], path.Points[i], path.Distances[i] - path.Distances[i - 1]);
            var turn = Angle.Wrap(b.Pose.Yaw - a.Pose.Yaw) * path.Direction;
            var (least, most) = (Math.Min(a.Curvature, b.Curvature), Math.Max(a.Curvature, b.Curvature));
            var sideslip = a
                .Pose.Advanced(step * path.Direction, turn * path.Direction)
                .Position.DistanceTo(b.Pose.Position);
            if (
                step > vehicle.Wheelbase
                || sideslip > 0.1 * step + 1e-3
                || Math.Max(most, -least) > vehicle.MaxCurvature + slack / 3
                || turn < (least - slack) * step - 2e-3
                || turn > (most + slack) * step + 2e-3
            )
            {
                return path.Distances[i - 1];
            }
        }

        return path.Length;
    }
}
