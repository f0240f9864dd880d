using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <param name="Control">The command to check.</param>
/// <param name="Ego">Null until the first arrives.</param>
/// <param name="Map">Straight from perception; null until the first arrives.</param>
/// <param name="Learnt">Null for a car that keeps to its data sheet.</param>
internal sealed record GuardInput(
    ControlOutput Control,
    EgoState? Ego,
    ObstacleMap? Map,
    VehicleResponse? Learnt = null
);

/// <summary>
/// The emergency brake between control and the gate, after the method of fail-safe trajectories. It brakes when an
/// emergency stop that began after the command would touch something. It does not while a person drives, without a map,
/// at rest, or where braking would not avoid the contact. Each stop starts on the arc that the wheels are
/// really on. The planned path is only a suggestion for how to steer while stopping, and is checked like any other.
/// </summary>
internal sealed class Guard(VehicleSpec vehicle, Course course) : IStage<GuardInput, ControlOutput>
{
    /// <summary>The gap that a stop leaves ahead of the car, in vehicle lengths.</summary>
    private const double Standoff = 0.1;

    /// <summary>Hysteresis: once it brakes, it releases only for this gap, in vehicle lengths.</summary>
    private const double StandoffToRelease = 0.4;

    private readonly SteeringMonitor steering = new(vehicle);
    private readonly Rollout rollout = new(vehicle);
    private readonly ContactCheck contacts = new(vehicle, course);

    /// <summary>
    /// The path of the last stop that was clear. It stays available when the planner turns toward an obstacle.
    /// </summary>
    private DrivePath? verifiedPath;

    private Intervention? intervention;

    public void Resume(ControlOutput last) => intervention = last.Intervention;

    public ControlOutput Process(GuardInput input)
    {
        var control = input.Control;
        if (input is not { Ego: { Manual: false } ego, Map: { } map })
        {
            intervention = null;
            return control;
        }

        var car = new VehicleModel(vehicle, input.Learnt);
        var steeringWorks = steering.FollowsCommands(control.CaptureTime, ego.Steer, car.Response.SteeringDelay);
        var motion = VehicleMotion.Of(ego, control, car);
        contacts.Prepare(map, control.CaptureTime, control.Plan?.Progress.Station);
        var output = motion.IsAtRest ? Pass(control) : Check(control, motion, car, steeringWorks);
        steering.Record(control.CaptureTime, car.FeedbackOf(output.Command.Steer));
        return output;
    }

    private ControlOutput Check(ControlOutput control, VehicleMotion motion, VehicleModel car, bool steeringWorks)
    {
        var trajectory = control.Plan?.Trajectory;
        var planned = steeringWorks && motion.IsOn(trajectory?.Path, vehicle) ? trajectory!.Path : null;
        var standoff = vehicle.Length * (intervention is null ? Standoff : StandoffToRelease);

        // A car that parks is meant to rest close to obstacles, so the standoff ends where its plan does.
        var distanceToPlannedStop = planned is null
            ? double.PositiveInfinity
            : trajectory!.StopAt - planned.Project(motion.Pose.Position);
        rollout.Run(motion, planned, standoff, distanceToPlannedStop);
        if (contacts.Nearest(rollout) is not { } contact)
        {
            verifiedPath = planned;
            return Pass(control);
        }

        intervention ??= new(contact.Obstacle.Id, contact.Reason, motion.Steer);
        var steer = SaferSteering(motion, contact, planned, steeringWorks) is { } safer
            ? car.CommandFor(safer, motion.Speed)
            : control.Command.Steer;
        return control with
        {
            Command = control.Command.WithFullBrake() with { Steer = steer },
            TargetSpeed = 0,
            Reason = intervention.Reason,
            Intervention = intervention,
        };
    }

    /// <summary>The effective angle, if control's steering leads into a contact that other steering avoids.</summary>
    private double? SaferSteering(VehicleMotion motion, Contact contact, DrivePath? planned, bool steeringWorks)
    {
        if (!steeringWorks || contact.Distance > rollout.StoppingDistance)
        {
            return null;
        }

        if (verifiedPath != planned && motion.IsOn(verifiedPath, vehicle) && IsClear(motion, verifiedPath))
        {
            return rollout.SteerToCommand;
        }

        var holdingTheWheelsIsClear = planned is not null && IsClear(motion, path: null);
        return holdingTheWheelsIsClear ? intervention!.Steer : null;
    }

    private bool IsClear(VehicleMotion motion, DrivePath? path)
    {
        rollout.Run(motion, path, standoff: 0, distanceToPlannedStop: 0);
        return contacts.Nearest(rollout) is null;
    }

    private ControlOutput Pass(ControlOutput control)
    {
        intervention = null;
        return control;
    }
}
