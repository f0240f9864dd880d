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
/// <param name="Steer">The effective angle of the front wheels, from the measured one.</param>
internal readonly record struct VehicleMotion(Pose Pose, int Direction, double Speed, double Acceleration, double Steer)
{
    /// <summary>A car further than this from a path, in vehicle widths, is not following it.</summary>
    private const double MaxPathOffset = 0.25;

    /// <summary>A car whose heading differs from a path's by more than this, in radians, is not following it.</summary>
    private const double MaxPathHeadingError = 0.2;

    /// <summary>What a full brake can be relied on to give here, in m/s².</summary>
    public required double MaxBraking { get; init; }

    /// <summary>In seconds.</summary>
    public required double BrakeDelay { get; init; }

    /// <summary>In seconds.</summary>
    public required double SteeringDelay { get; init; }

    public bool IsAtRest => Kinematics.IsStanding(Speed) && Acceleration <= 0;

    public static VehicleMotion Of(EgoState ego, ControlOutput control, VehicleModel car)
    {
        var command = control.Command;
        var gearDirection = command.Gear == Gear.Reverse ? -1 : 1;
        var speed = Math.Abs(ego.Speed);

        // At a standstill the sign of the speed is noise.
        var direction = speed >= Kinematics.StandstillSpeed ? Math.Sign(ego.Speed) : gearDirection;
        var acceleration = car.AccelerationOf(command.Brake > 0 ? command with { Throttle = 0 } : command);
        return new(ego.PoseAt(control.CaptureTime), direction, speed, acceleration, car.SteerOf(ego))
        {
            MaxBraking = car.ReliableBraking(ego),
            BrakeDelay = car.ReliableBrakeDelay,
            SteeringDelay = car.Response.SteeringDelay,
        };
    }

    public bool IsOn(DrivePath? path, VehicleSpec vehicle)
    {
        if (path is null || path.Direction != Direction)
        {
            return false;
        }

        var nearest = path.At(path.Project(Pose.Position)).Pose;
        return nearest.Position.DistanceTo(Pose.Position) < MaxPathOffset * vehicle.Width
            && Math.Abs(Angle.Wrap(nearest.Yaw - Pose.Yaw)) < MaxPathHeadingError;
    }
}
