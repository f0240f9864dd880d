using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <summary>How the car moves now, and what the pedals of the command under check will add.</summary>
/// <param name="Direction">1 forwards, -1 backwards: the way it rolls or, if it stands, the way it is to go.</param>
/// <param name="Speed">In that direction, in m/s.</param>
/// <param name="Acceleration">In that direction, in m/s².</param>
/// <param name="Steer">The measured angle of the front wheels.</param>
internal readonly record struct Motion(Pose Pose, int Direction, double Speed, double Acceleration, double Steer)
{
    /// <summary>Below this speed its sign is noise, in m/s.</summary>
    private const double Standstill = 0.04;

    /// <summary>A car further than this from a path, in vehicle widths, is not following it.</summary>
    private const double MaxPathOffset = 0.25;

    /// <summary>Nor is one whose heading differs by more than this, in radians.</summary>
    private const double MaxPathHeadingError = 0.2;

    public bool IsAtRest => Speed < Standstill && Acceleration <= 0;

    public static Motion Of(EgoState ego, ControlOutput control, VehicleSpec vehicle)
    {
        var command = control.Command;
        var gearDirection = command.Gear == Gear.Reverse ? -1 : 1;
        var speed = Math.Abs(ego.Speed);
        var direction = speed >= Standstill ? Math.Sign(ego.Speed) : gearDirection;
        var acceleration =
            command.Brake > 0 ? -command.Brake * vehicle.MaxBraking : command.Throttle * vehicle.MaxAcceleration;
        return new(ego.PoseAt(control.CaptureTime), direction, speed, acceleration, ego.Steer);
    }

    public bool IsOn(DrivePath? path, VehicleSpec vehicle)
    {
        if (path is null || path.Direction != Direction)
        {
            return false;
        }

        var beside = path.At(path.Project(Pose.Position)).Pose;
        return beside.Position.DistanceTo(Pose.Position) < MaxPathOffset * vehicle.Width
            && Math.Abs(Angle.Wrap(beside.Yaw - Pose.Yaw)) < MaxPathHeadingError;
    }
}
