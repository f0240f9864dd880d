using Akka;
using Akka.Streams.Dsl;
using Tiller.Control;
using Tiller.Control.Guarding;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Host.Cluster;
using Tiller.Host.Supervision;
using Tiller.Localisation;
using Tiller.Perception;
using Tiller.Planning;

namespace Tiller.Host.Pipeline;

/// <summary>
/// The pipeline, the same in every mode:
/// <code>
/// LiDAR ─► lidar ─► perception ─► planning ──────┐
/// GPS ───► gps ─┐                                ├─► control ─► guard ─► gate
/// IMU ───► imu ─┼─► until a tick ─► localisation ┘
/// wheels, ticks ┘
/// </code>
/// No element is ever copied, so each input ends in exactly one place, where <paramref name="settled"/> is called.
/// Lock-step offers the next input only then, which leaves merging and conflating nothing to decide.
/// </summary>
internal sealed class DrivingGraph(
    Stages stages, Board board, Func<double, Restriction?> restriction, IClock clock, Action settled)
{
    /// <summary>What a stalled localisation stage may fall behind by: about five seconds of every sensor.</summary>
    private const int MaxMeasurements = 512;

    private readonly LocalisationBacklog backlog = new(stages.Statuses[(int)Stage.Localisation]);

    /// <summary>All of it, on one PC.</summary>
    public IRunnableGraph<Task<Done>> Whole(Inlets inlets, Action<ControlOutput> toGate) =>
        Control(Localise(inlets, _ => { }), Plan(Perceive(inlets.Lidar).Merge(inlets.Maps).Select(map => board.GuardedMap = map)), toGate);

    /// <summary>One role's section, for a node of a cluster. What it publishes comes back through the next section's inlet, on whichever PC.</summary>
    public IRunnableGraph<Task<Done>> Section(
        Role role, Inlets inlets, Action<IStamped> publish, Action<ControlOutput> toGate) => role switch
        {
            Role.Perception => Perceive(inlets.Lidar).ToMaterialized(Sink.ForEach<ObstacleMap>(publish), Keep.Right),
            Role.Planning => Plan(inlets.Maps).ToMaterialized(Sink.ForEach<Plan>(publish), Keep.Right),
            _ => Control(Localise(inlets, publish), inlets.Plans, toGate),
        };

    private Source<NotUsed, NotUsed> Localise(Inlets inlets, Action<EgoState> publish) =>
        Outputs(inlets.Gps.Via(stages.Gps())).Select(fix => (object)fix)
            .Merge(Outputs(inlets.Imu.Via(stages.Imu())).Select(sample => (object)sample))
            .Merge(inlets.WheelsAndTicks.Select(input => (object)input))
            .StatefulSelectMany(GatherUntilTick)
            .Conflate((older, newer) => new(newer.Time, [.. older.Measurements.TakeLast(MaxMeasurements), .. newer.Measurements]))
            .Select(input => backlog.AddTo(input, board.Ego?.CaptureTime))
            .Via(stages.Localisation())
            .Select(worked =>
            {
                if (worked.Output is { } ego)
                {
                    board.Poses = board.Poses.With(ego);
                    publish(ego);
                }

                // Control runs on every tick, also on one without a position: it is what stops the car.
                return NotUsed.Instance;
            });

    private Source<ObstacleMap, NotUsed> Perceive(Source<LidarPackets, NotUsed> packets) =>
        Outputs(Newest(Outputs(packets.Via(stages.Lidar()), sweep => board.SweepTime = sweep.CaptureTime))
            .Select(sweep => new PerceptionInput(sweep, board.Poses, board.AllClearAt))
            .Where(input => Passes(input.Poses.Covers(input.Sweep.CaptureTime)))
            .Via(stages.Perception()), map => board.ObstaclesTime = map.CaptureTime);

    private Source<Plan, NotUsed> Plan(Source<ObstacleMap, NotUsed> maps) =>
        Outputs(Newest(maps).Select(map => new PlanningInput(board.Obstacles = map, board.Ego!, board.Swap, board.Signals))
            .Via(stages.Planning()), plan => board.PlannedTime = plan.CaptureTime);

    /// <summary>A new plan is acted on at once, and does not wait for the next tick.</summary>
    private IRunnableGraph<Task<Done>> Control(
        Source<NotUsed, NotUsed> ticks, Source<Plan, NotUsed> plans, Action<ControlOutput> toGate) =>
        Guarded(Outputs(Newest(ticks.Merge(plans.Select(plan => board.Plan = plan).Select(_ => NotUsed.Instance)))
            .Select(_ => new ControlInput(clock.Now, board.Ego, board.Plan, restriction(clock.Now)))
            .Via(stages.Control())))
        .ToMaterialized(Sink.ForEach<ControlOutput>(output =>
        {
            toGate(output);
            settled();
        }), Keep.Right);

    /// <summary>While the guard is down no command passes, and the gate brakes on that silence.</summary>
    private Source<ControlOutput, NotUsed> Guarded(Source<ControlOutput, NotUsed> commands) =>
        Outputs(Newest(commands)
            .Select(control => new GuardInput(board.Unguarded = control, board.Ego, board.GuardedMap))
            .Via(stages.Guard()));

    private static Source<T, NotUsed> Newest<T>(Source<T, NotUsed> source) => source.Conflate((_, newest) => newest);

    private Source<T, NotUsed> Outputs<T>(Source<StageResult<T>, NotUsed> answers, Action<T>? post = null)
        where T : class => answers.Where(worked => Passes(worked.Output is not null)).Select(worked =>
        {
            post?.Invoke(worked.Output!);
            return worked.Output!;
        });

    private bool Passes(bool passes)
    {
        if (!passes)
        {
            settled();
        }

        return passes;
    }

    private Func<object, IEnumerable<LocalisationInput>> GatherUntilTick()
    {
        var gathered = new List<IMeasurement>();
        return element =>
        {
            if (element is not Tick tick)
            {
                gathered.Add((IMeasurement)element);
                settled();
                return [];
            }

            LocalisationInput input = new(tick.Time, [.. gathered]);
            gathered.Clear();
            return [input];
        };
    }
}
