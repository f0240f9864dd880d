using Tiller.Control.Settings;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Trackers;

/// <summary>Steers the rear axle along the arc that meets the path one look-ahead distance on.</summary>
internal sealed class PurePursuit(ControlSettings settings, VehicleSpec vehicle) : IPathTracker
{
    public double Steer(DrivePath path, double along, Pose pose, double speed)
    {
        var target = path.At(along + Math.Max(vehicle.Wheelbase, settings.LookAheadTime * speed)).Pose.Position;

        // Plain pursuit turns in early and cuts every bend. What it would ask of a car that is exactly on the
        // path, less the path's own curvature, is that error; without it, pursuit only corrects.
        var cornerCutting =
            CurvatureTo(target, path.At(along).Pose) - path.At(along + settings.SteeringLag * speed).Curvature;
        return vehicle.SteerFor(CurvatureTo(target, pose) - cornerCutting);
    }

    /// <summary>2 sin α / d, which holds in reverse too.</summary>
    private static double CurvatureTo(Vec2 target, Pose from)
    {
        var local = from.ToLocal(target);
        return 2 * local.Y / Math.Max(local.LengthSquared, 1e-6);
    }
}
