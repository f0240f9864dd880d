using System.Collections.Immutable;
using Akka.Actor;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Planning;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Simulation;

namespace Tiller.Testing;

/// <summary>
/// A lock-step drive of the whole stack, for a test in any framework:
/// <c>await Drive.Scenario("lap.json").At(5).Crash("planning").Run()</c>.
/// Every method returns a new drive, so tests can share a beginning.
/// </summary>
public sealed record Drive
{
    /// <summary>Seconds. Keeps rounding from putting a command off until the next tick.</summary>
    private const double TimeTolerance = 1e-9;

    private Drive(string source) => Source = source;

    private string Source { get; }

    private ImmutableList<string> Assignments { get; init; } = [];

    private ImmutableList<(double At, OperatorCommand Command)> Script { get; init; } = [];

    private double Time { get; init; }

    private int NoiseSeed { get; init; } = 1;

    private bool IsInCluster { get; init; }

    private IActorRef? Listener { get; init; }

    /// <summary>Begins with a scenario file's path, or with the JSON itself.</summary>
    public static Drive Scenario(string pathOrJson) => new(pathOrJson);

    /// <summary>Sets one key, as <c>--set</c> does: "tiller.health.degraded-speed=0.3".</summary>
    public Drive Set(string assignment) => this with { Assignments = Assignments.Add(assignment) };

    /// <summary>Seeds the sensors' noise; 1 otherwise.</summary>
    public Drive Seed(int seed) => this with { NoiseSeed = seed };

    /// <summary>
    /// Also tells an actor, such as TestKit's test actor, each <see cref="StackEvent"/> as it happens.
    /// </summary>
    public Drive ReportTo(IActorRef listener) => this with { Listener = listener };

    /// <summary>
    /// Spreads the stages over four simulated PCs and a gateway, as <c>tiller drive --cluster --lock-step</c> does.
    /// </summary>
    public Drive InCluster() => this with { IsInCluster = true };

    /// <summary>When the faults and operator commands that follow take effect, in seconds from the start.</summary>
    public Drive At(double seconds)
    {
        if (!double.IsFinite(seconds) || seconds < 0)
        {
            throw new BadInputException($"The time of an event must be 0 or more, not {seconds}.");
        }

        return this with
        {
            Time = seconds,
        };
    }

    /// <summary>
    /// A stage throws on its next message: gps, imu, localisation, calibration, lidar, perception, planning, control or
    /// guard.
    /// </summary>
    public Drive Crash(string stage) => Then(new(OperatorCommandKind.Crash, stage));

    /// <summary>A stage stops answering, until the time is up or it is replaced.</summary>
    public Drive Hang(string stage, double seconds) => Then(new(OperatorCommandKind.Hang, stage, seconds));

    /// <summary>For a while, each of a stage's messages takes <paramref name="by"/> seconds longer.</summary>
    public Drive Slow(string stage, double by, double seconds) =>
        Then(new(OperatorCommandKind.Slow, stage, seconds, by));

    /// <summary>A sensor sends nothing: lidar, gps or imu.</summary>
    public Drive Silence(string sensor, double seconds) => Then(new(OperatorCommandKind.Silence, sensor, seconds));

    /// <summary>A sensor's data is damaged.</summary>
    public Drive Corrupt(string sensor, double seconds) => Then(new(OperatorCommandKind.Corrupt, sensor, seconds));

    /// <summary>The fixes are displaced, in a direction that the seed decides.</summary>
    public Drive GpsJump(double metres, double seconds) =>
        Then(new(OperatorCommandKind.GpsJump, null, seconds, metres));

    /// <summary>The fixes read latitude and longitude zero.</summary>
    public Drive GpsZero(double seconds) => Then(new(OperatorCommandKind.GpsZero, null, seconds));

    /// <summary>
    /// The process in which a role is active dies: control, perception, planning, or the node "standby".
    /// </summary>
    public Drive Kill(string role) => Then(new(OperatorCommandKind.Kill, role));

    /// <summary>That PC stands still, and then goes on.</summary>
    public Drive Freeze(string role, double seconds) => Then(new(OperatorCommandKind.Freeze, role, seconds));

    /// <summary>That PC is cut off from all others, or only from the one on which another role is active.</summary>
    public Drive Partition(string role, double seconds, string? from = null) =>
        Then(new(OperatorCommandKind.Partition, role, seconds) { From = from });

    /// <summary>That PC loses its power, and starts afresh after so long.</summary>
    public Drive Reboot(string role, double seconds) => Then(new(OperatorCommandKind.Reboot, role, seconds));

    /// <summary>The operator's <c>tiller swap planner</c>.</summary>
    public Drive Swap(string planner) => Then(new(OperatorCommandKind.Swap, planner));

    /// <summary>The operator's <c>tiller stop</c>.</summary>
    public Drive Stop() => Then(new(OperatorCommandKind.Stop));

    /// <summary>The operator's <c>tiller resume</c>.</summary>
    public Drive Resume() => Then(new(OperatorCommandKind.Resume));

    /// <summary>Drives until the referee ends it. The same drive gives the same result every time.</summary>
    /// <exception cref="BadInputException">The scenario or a setting is wrong.</exception>
    public async Task<DriveResult> Run(CancellationToken cancel = default)
    {
        var settings = SettingsLoader.Load([.. Assignments]);
        var scenario = Source.TrimStart().StartsWith('{')
            ? ScenarioSource.Parse(Source, "the scenario", settings)
            : ScenarioSource.Load(Source, null, settings, _ => { });
        var script = new Queue<(double At, OperatorCommand Command)>(
            Script
                .OrderBy(step => step.At)
                .Select(step => (step.At, step.Command.Checked(Stages.Table, settings.Planning)))
        );
        var events = new List<StackEvent>();
        var trace = new List<Moment>();
        SimulatedDrive drive = null!;

        void Observe(Simulator simulator, string? reason)
        {
            var time = simulator.Time;
            var state = simulator.State;
            var position = state.Pose.Position + scenario.Origin;
            if (trace is [] || time > trace[^1].Time)
            {
                var planAge = (drive.Cluster?.GatewayTime ?? time) - drive.Stack?.Plan?.CaptureTime;
                trace.Add(
                    new()
                    {
                        Time = time,
                        X = position.X,
                        Y = position.Y,
                        Yaw = state.Pose.Yaw,
                        Speed = state.Speed,
                        PlanAge = planAge,
                        Reason = reason,
                    }
                );
            }

            while (script.TryPeek(out var step) && step.At <= time + TimeTolerance)
            {
                drive.Submit(script.Dequeue().Command);
            }
        }

        drive = new(scenario, settings, NoiseSeed)
        {
            OnTick = (world, note) => Observe(world.Simulator, note.Reason),
            OnEvent = happened =>
            {
                events.Add(new(happened.Time, happened.Kind, happened.Text));
                Listener?.Tell(events[^1], ActorRefs.NoSender);
            },
        };
        Observe(drive.World.Simulator, null);
        var summary = await (IsInCluster ? drive.InLockStepCluster(cancel) : drive.InLockStep(cancel));
        cancel.ThrowIfCancellationRequested();
        return new(summary.Passed, summary.Reason, events, trace);
    }

    private Drive Then(OperatorCommand command)
    {
        // A swap may name a plug-in, so it is checked in Run, when the settings are known.
        if (command.Kind != OperatorCommandKind.Swap)
        {
            var planning = LayeredConfig.Defaults.Section<PlanningSettings>("tiller.planning");
            command = command.Checked(Stages.Table, planning);
        }

        return this with
        {
            Script = Script.Add((Time, command)),
        };
    }
}
