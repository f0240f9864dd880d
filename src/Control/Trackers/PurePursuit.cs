using Tiller.Control.Settings;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Trackers;

/// <summary>
/// Pure pursuit with curvature feed-forward. It steers the rear axle along the arc that meets the path one look-ahead
/// distance further on.
/// </summary>
internal sealed class PurePursuit(ControlSettings settings, VehicleSpec vehicle) : IPathTracker
{
    /// <summary>Keeps the curvature finite when the target is at the axle, in m².</summary>
    private const double MinDistanceSquared = 1e-6;

    public double Steer(DrivePath path, double along, Pose pose, double speed)
    {
        var lookAhead = Math.Max(vehicle.Wheelbase, settings.LookAheadTime * speed);
        var target = path.At(along + lookAhead).Pose.Position;

        // Plain pure pursuit turns in early and cuts every bend. That error is what it would ask of a car that is
        // exactly on the path, less the path's own curvature.
        var pathCurvature = path.At(along + settings.SteeringLag * speed).Curvature;
        var cornerCutting = CurvatureTo(target, path.At(along).Pose) - pathCurvature;
        return vehicle.SteerFor(CurvatureTo(target, pose) - cornerCutting);
    }

    /// <summary>2 sin α / d, for a target at bearing α and distance d. It holds in reverse too.</summary>
    private static double CurvatureTo(Vec2 target, Pose from)
    {
        var local = from.ToLocal(target);
        return 2 * local.Y / Math.Max(local.LengthSquared, MinDistanceSquared);
    }
}
