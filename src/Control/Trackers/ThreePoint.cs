using Tiller.Control.Settings;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Trackers;

/// <summary>
/// Steers by the path's turn between two points a wheelbase apart, and corrects by the bearing of a third, further on.
/// </summary>
internal sealed class ThreePoint(ControlSettings settings, VehicleSpec vehicle) : IPathTracker
{
    /// <summary>The third point is at least this many wheelbases ahead, which gives the damping at low speed.</summary>
    private const double MinPreviewWheelbases = 3;

    public double Steer(DrivePath path, double along, Pose pose, double speed)
    {
        // The first two points lie on either side of the axle. If they began at it, the car would turn half a
        // wheelbase early.
        var first = along + settings.SteeringLag * speed - vehicle.Wheelbase / 2;
        var second = first + vehicle.Wheelbase;
        var feedForward = Angle.Wrap(path.At(second).Pose.Yaw - path.At(first).Pose.Yaw) * path.Direction;

        // In a bend the third point lies to one side even of a car that is on the path, and that is no error.
        var lookAhead = settings.LookAheadTime * speed;
        var preview = Math.Max(MinPreviewWheelbases * vehicle.Wheelbase, lookAhead);
        var third = path.At(along + preview).Pose.Position;
        var bearingFromCar = BearingTo(third, pose, path.Direction);
        var bearingFromPath = BearingTo(third, path.At(along).Pose, path.Direction);
        var bearingError = Angle.Wrap(bearingFromCar - bearingFromPath);

        // A fixed gain is too weak at low speed or oscillates at high speed. Pure pursuit's gain removes a lateral
        // offset in the same time at any speed.
        var purePursuitGain = 2 * vehicle.Wheelbase * preview / (lookAhead * lookAhead);
        var gain = Math.Min(settings.ThreePointGain, purePursuitGain);
        return Math.Atan(feedForward + gain * bearingError);
    }

    /// <summary>From the direction of travel, and positive on the car's left in either gear.</summary>
    private static double BearingTo(Vec2 target, Pose from, int direction)
    {
        var local = from.ToLocal(target);
        return Math.Atan2(local.Y, local.X * direction);
    }
}
