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
    public double Steer(DrivePath path, double along, Pose pose, double speed)
    {
        // The first two points straddle the axle. Starting at it, they would turn the car half a wheelbase early.
        var first = along + settings.SteeringLag * speed - vehicle.Wheelbase / 2;
        var turn = Angle.Wrap(path.At(first + vehicle.Wheelbase).Pose.Yaw - path.At(first).Pose.Yaw) * path.Direction;

        // In a bend the third point lies to one side even of a car that is on the path, and that is no error.
        var lookAhead = settings.LookAheadTime * speed;
        var reach = Math.Max(3 * vehicle.Wheelbase, lookAhead);
        var third = path.At(along + reach).Pose.Position;
        var error = Angle.Wrap(
            BearingTo(third, pose, path.Direction) - BearingTo(third, path.At(along).Pose, path.Direction)
        );

        // A fixed gain is slack when slow or weaves when fast. This one takes out an offset in the same time at any
        // speed.
        var gain = Math.Min(settings.ThreePointGain, 2 * vehicle.Wheelbase * reach / (lookAhead * lookAhead));
        return Math.Atan(turn + gain * error);
    }

    /// <summary>From the direction of travel, and positive on the car's left in either gear.</summary>
    private static double BearingTo(Vec2 target, Pose from, int direction)
    {
        var local = from.ToLocal(target);
        return Math.Atan2(local.Y, local.X * direction);
    }
}
