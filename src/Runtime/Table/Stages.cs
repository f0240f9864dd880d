using Akka.Actor;
using Tiller.Control;
using Tiller.Control.Guarding;
using Tiller.Control.Learning;
using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Localisation;
using Tiller.Perception;
using Tiller.Planning;
using Tiller.Planning.Behaviours;
using Tiller.Sensors.Gps;
using Tiller.Sensors.Imu;
using Tiller.Sensors.Lidar;

namespace Tiller.Runtime.Table;

/// <summary>
/// The built-in stages, in the order of the data's flow:
/// <code>
/// LiDAR ─► lidar ─► perception ─► planning ──────┐
/// GPS ───► gps ─┐                                ├─► health ─► control ─► guard ─► gate
/// IMU ───► imu ─┼─► localisation ────────────────┘
/// wheels, ticks ┘
/// </code>
/// Calibration compares the gate's commands with localisation's states, for planning, control and the guard.
/// </summary>
internal static class Stages
{
    /// <summary>In seconds: more than two ticks, so that localisation is not merely a little late.</summary>
    private const double MaxWaitForPose = 2.5 * Tick.Period;

    /// <summary>In seconds. A plan would date an older pose as new, and would age traffic lights against it.</summary>
    private const double MaxPoseAgeToPlan = 0.4;

    public static readonly ActorRow Gps = new ActorRow<GpsBytes, GpsFix>("gps", Roles.Control, Topics.Fixes, inputs =>
        inputs.Current(Topics.GpsBytes)
    )
    {
        Inputs = [Topics.GpsBytes.OnEach()],
        Actor = setup => Props.Create(() => new GpsActor(setup.Settings.Localisation.GpsTime)),
    };

    public static readonly ActorRow Imu = new ActorRow<ImuSample, ImuSample>("imu", Roles.Control, Topics.Imu, inputs =>
        inputs.Current(Topics.RawImu)
    )
    {
        Inputs = [Topics.RawImu.OnEach()],
        Actor = _ => Props.Create(() => new ImuActor()),
    };

    public static readonly ActorRow Localisation = new ActorRow<LocalisationInput, EgoState>(
        "localisation",
        Roles.Control,
        Topics.Ego,
        createReader: status => new LocalisationReader(status).Read
    )
    {
        Inputs =
        [
            Topics.Ticks.OnNewest(),
            Topics.Wheels.Batched(),
            Topics.Imu.Batched(),
            Topics.Fixes.Batched(),
            Topics.Ego.Latest(),
        ],
        Actor = setup =>
            Props.Create(() =>
                new LocalisationActor(setup.Settings.Localisation, setup.Frame, setup.Vehicle, setup.Course.Route)
            ),
    };

    /// <summary>While it is down, the car drives on with what has been learnt.</summary>
    public static readonly ActorRow Calibration = new ActorRow<CalibrationInput, Calibration>(
        "calibration",
        Roles.Control,
        Topics.Calibrations,
        createReader: _ => new CalibrationReader().Read
    )
    {
        Inputs = [Topics.Ticks.OnNewest(), Topics.Ego.Batched(), Topics.Actuations.Batched()],
        Actor = setup =>
            Props.Create(() =>
                new CalibrationActor(setup.Settings.Calibration, setup.Vehicle, setup.Settings.Control.SteeringLag)
            ),
        Deadline = Deadline.Slow,
        IsRequired = false,
    };

    public static readonly ActorRow Lidar = new ActorRow<LidarPackets, Sweep>(
        "lidar",
        Roles.Perception,
        Topics.Scans,
        inputs => inputs.Current(Topics.LidarPackets)
    )
    {
        Inputs = [Topics.LidarPackets.OnEach()],
        Actor = setup => Props.Create(() => new LidarActor(setup.Settings.Lidar, setup.Vehicle.Lidar)),
    };

    public static readonly ActorRow Perception = new ActorRow<PerceptionInput, ObstacleMap>(
        "perception",
        Roles.Perception,
        Topics.Obstacles,
        ReadPerception
    )
    {
        Inputs =
        [
            Topics.Scans.OnNewest(),
            Topics.Ego.Folded(PoseHistory.Empty, (poses, ego) => poses.With(ego)),
            Topics.AllClears.Latest(),
        ],
        Actor = setup => Props.Create(() => new PerceptionActor(setup.Settings.Perception, setup.Vehicle)),
        Deadline = Deadline.Slow,
    };

    /// <summary>A simulator's own list of objects can stand in for perception.</summary>
    public static readonly InlineRow ObjectList = new("object-list", Roles.Perception, Topics.Obstacles)
    {
        Inputs = [Topics.ObjectLists.OnNewest()],
        Run = (inputs, _) => inputs.Current(Topics.ObjectLists).Map,
    };

    public static readonly ActorRow Planning = new ActorRow<PlanningInput, Plan>(
        "planning",
        Roles.Planning,
        Topics.Plans,
        ReadPlanning
    )
    {
        Inputs =
        [
            Topics.Obstacles.OnNewest(),
            Topics.Ego.Latest(),
            Topics.Swaps.Latest(),
            Topics.Calibrations.Latest(),
            Topics.Signals.Folded<SignalSample[]>([], WithNewest),
        ],
        Actor = setup =>
            PlanningActor.CreateProps(setup.Settings.Planning, setup.Vehicle, setup.Course, setup.IsLockStep),
        Deadline = Deadline.Slow,
    };

    /// <summary>
    /// Sets control going on every tick, also on one without a position, because control is what stops the car.
    /// A new plan does not wait for the next tick.
    /// </summary>
    public static readonly InlineRow Health = new("health", Roles.Control, Topics.Health)
    {
        Inputs = [Topics.Ego.OnEveryCycle(), Topics.Plans.OnNewest()],
        Run = (_, restriction) => new HealthVerdict(restriction()),
    };

    /// <summary>
    /// Sets control going while localisation hangs, so that it steers on by its last state until that is replaced.
    /// </summary>
    public static readonly InlineRow HealthWithoutPose = new("health-without-pose", Roles.Control, Topics.Health)
    {
        Inputs = [Topics.Ticks.OnNewest(), Topics.Ego.Latest()],
        Run = (inputs, restriction) =>
            inputs.Now - inputs.Latest(Topics.Ego)?.CaptureTime > MaxWaitForPose
                ? new HealthVerdict(restriction())
                : null,
    };

    public static readonly ActorRow Control = new ActorRow<ControlInput, ControlOutput>(
        "control",
        Roles.Control,
        Topics.UnguardedCommands,
        ReadControl
    )
    {
        Inputs = [Topics.Health.OnNewest(), Topics.Ego.Latest(), Topics.Plans.Latest(), Topics.Calibrations.Latest()],
        Actor = setup => Props.Create(() => new ControlActor(setup.Settings.Control, setup.Vehicle)),
    };

    /// <summary>
    /// It takes obstacles straight from perception. While it is down no command passes, and the gate brakes.
    /// </summary>
    public static readonly ActorRow Guard = new ActorRow<GuardInput, ControlOutput>(
        "guard",
        Roles.Control,
        Topics.Commands,
        ReadGuard
    )
    {
        Inputs =
        [
            Topics.UnguardedCommands.OnNewest(),
            Topics.Ego.Latest(),
            Topics.Obstacles.Latest(),
            Topics.Calibrations.Latest(),
        ],
        Actor = setup => Props.Create(() => new GuardActor(setup.Vehicle, setup.Course)),
    };

    public static StageTable Table { get; } =
        new([
            Gps,
            Imu,
            Localisation,
            Calibration,
            Lidar,
            Perception,
            ObjectList,
            Planning,
            Health,
            HealthWithoutPose,
            Control,
            Guard,
        ]);

    private static PerceptionInput? ReadPerception(StageInputs inputs)
    {
        var scan = inputs.Current(Topics.Scans);
        var poses = inputs.Folded<PoseHistory>(Topics.Ego);
        return poses.Covers(scan.CaptureTime) ? new(scan, poses, inputs.Latest(Topics.AllClears)?.Time) : null;
    }

    private static PlanningInput? ReadPlanning(StageInputs inputs) =>
        inputs.Latest(Topics.Ego) is { } ego && inputs.Now - ego.CaptureTime < MaxPoseAgeToPlan
            ? new(
                inputs.Current(Topics.Obstacles),
                ego,
                inputs.Latest(Topics.Swaps),
                inputs.Folded<SignalSample[]>(Topics.Signals),
                Learnt(inputs)
            )
            : null;

    private static ControlInput ReadControl(StageInputs inputs) =>
        new(
            inputs.Now,
            inputs.Latest(Topics.Ego),
            inputs.Latest(Topics.Plans),
            inputs.Current(Topics.Health).Restriction,
            Learnt(inputs)
        );

    private static GuardInput ReadGuard(StageInputs inputs) =>
        new(
            inputs.Current(Topics.UnguardedCommands),
            inputs.Latest(Topics.Ego),
            inputs.Latest(Topics.Obstacles),
            Learnt(inputs)
        );

    private static VehicleResponse? Learnt(StageInputs inputs) => inputs.Latest(Topics.Calibrations)?.Response;

    /// <summary>Keeps one sample for each traffic signal.</summary>
    private static SignalSample[] WithNewest(SignalSample[] known, SignalSample sample) =>
        [.. known.Where(other => other.Signal != sample.Signal), sample];
}
