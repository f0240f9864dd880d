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
internal sealed record GuardInput(ControlOutput Control, EgoState? Ego, ObstacleMap? Map);

/// <summary>
/// The emergency brake between control and the gate, after the method of fail-safe trajectories. It passes a command
/// only if an emergency stop that begins after it touches nothing. Each stop starts on the arc that the wheels are
/// really on. The planned path is only a suggestion for how to steer while stopping, and is checked like any other.
/// </summary>
internal sealed class Guard(VehicleSpec vehicle, Course course) : IStage<GuardInput, ControlOutput>
{
    /// <summary>The gap that a stop leaves ahead of the car, in vehicle lengths.</summary>
    private const double Standoff = 0.1;

    /// <summary>Once it brakes, it lets go only for a gap this wide, so that it does not pump the brake.</summary>
    private const double StandoffToRelease = 0.4;

    private readonly SteeringMonitor steering = new(vehicle);
    private readonly Rollout rollout = new(vehicle);
    private readonly ContactCheck contacts = new(vehicle, course);

    /// <summary>
    /// The path of the last stop that was clear. A planner that turns toward danger cannot take it away.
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

        var wheelsObey = steering.WheelsObey(control.CaptureTime, ego.Steer);
        var motion = Motion.Of(ego, control, vehicle);
        contacts.Prepare(map, control.CaptureTime, control.Plan?.Progress.Station);
        var output = motion.IsAtRest ? Pass(control) : Check(control, motion, wheelsObey);
        steering.Sent(control.CaptureTime, output.Command.Steer);
        return output;
    }

    private ControlOutput Check(ControlOutput control, Motion motion, bool wheelsObey)
    {
        var trajectory = control.Plan?.Trajectory;
        var planned = wheelsObey && motion.IsOn(trajectory?.Path, vehicle) ? trajectory!.Path : null;
        var standoff = vehicle.Length * (intervention is null ? Standoff : StandoffToRelease);

        // A car that parks means to rest close to things, so the gap ends where its plan does.
        var plannedRest = planned is null
            ? double.PositiveInfinity
            : trajectory!.StopAt - planned.Project(motion.Pose.Position);
        rollout.Run(motion, planned, standoff, plannedRest);
        if (contacts.First(rollout) is not { } contact)
        {
            verifiedPath = planned;
            return Pass(control);
        }

        intervention ??= new(contact.Obstacle.Id, contact.Reason, motion.Steer);
        var steer = SaferSteering(motion, contact, planned, wheelsObey) ?? control.Command.Steer;
        return control with
        {
            Command = control.Command with { Throttle = 0, Brake = 1, Steer = steer },
            TargetSpeed = 0,
            Reason = intervention.Reason,
            Intervention = intervention,
        };
    }

    /// <summary>Null unless control's steering leads into a contact that other steering avoids.</summary>
    private double? SaferSteering(Motion motion, Contact contact, DrivePath? planned, bool wheelsObey)
    {
        if (!wheelsObey || contact.Distance > rollout.StoppingDistance)
        {
            return null;
        }

        if (verifiedPath != planned && motion.IsOn(verifiedPath, vehicle) && IsClear(motion, verifiedPath))
        {
            return rollout.SteerToCommand;
        }

        return planned is not null && IsClear(motion, path: null) ? intervention!.Steer : null;
    }

    private bool IsClear(Motion motion, DrivePath? path)
    {
        rollout.Run(motion, path, standoff: 0, plannedRest: 0);
        return contacts.First(rollout) is null;
    }

    private ControlOutput Pass(ControlOutput control)
    {
        intervention = null;
        return control;
    }
}
