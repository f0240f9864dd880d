using System.Diagnostics;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Cluster;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Wire;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Launching;

/// <summary>
/// Keeps one node's process running. On the control PC it also holds the link to the vehicle, behind a gate of its
/// own: whatever becomes of the node, there is exactly one commander, and it brakes. The engagement is here too, so it
/// outlives the node.
/// </summary>
internal sealed class Watchdog : IRunningStack
{
    /// <summary>Seconds of silence after which a running node counts as frozen for good, and the same for one that is starting.</summary>
    private const double FrozenAfter = 3, StartsWithin = 60;

    /// <summary>
    /// A node that dies this many times in a row, each within so many seconds of its first beat, starts cold.
    /// </summary>
    private const int ColdAfter = 3, ShortLife = 10;

    private readonly StackSetup setup;
    private readonly HoldReporter holds;
    private readonly RestartCheck restart;

    /// <summary>
    /// Keeps the node's engagement in step with this one: both get their orders in the same sequence.
    /// </summary>
    private readonly Lock orders = new();
    private readonly Gate gate;
    private readonly PeriodicThread? commander;
    private readonly CancellationTokenSource stopping = new();
    private readonly Task keeping;
    private readonly bool logsOthers;
    private MessagePipe? pipe;
    private StackStatus status = new([]);
    private double statusAt = double.NegativeInfinity, deadline, aliveSince;
    private int shortLives;

    /// <param name="setup">With the node's name and roles in its settings.</param>
    /// <param name="toVehicle">Given on the control PC only.</param>
    /// <param name="sharedLog">A log that several launchers fill, each with its own node's events. Without it, this one logs the whole cluster's.</param>
    public Watchdog(StackSetup setup, Action<Command>? toVehicle, EventJournal? sharedLog = null)
    {
        _ = ClusterLink.SetupFor(setup.Settings, _ => { });
        (this.setup, Events, logsOthers) = (setup, sharedLog ?? new(Clock), sharedLog is null);
        gate = new(setup.Settings.Gate, setup.Vehicle, setup.Course.SpeedLimit, setup.Settings.Engagement);
        holds = new(gate.Engagement, Events);
        restart = new(setup.Vehicle);
        commander = toVehicle is null ? null : new("gate", Tick.Period, Clock, () =>
        {
            var command = gate.Output(Clock.Now);
            toVehicle(command);
            setup.Telemetry?.Publish(Clock.Now, command);
            if (holds.Publish() is not null)
            {
                ShareHold();
            }
        });
        if (logsOthers || toVehicle is not null)
        {
            Events.Added += happened => setup.Telemetry?.Publish(happened.Time, happened);
        }

        keeping = Task.Run(KeepRunning);
    }

    public IClock Clock => MonotonicClock.SinceBoot;

    public EventJournal Events { get; }

    /// <summary>The node has started and is running.</summary>
    public bool IsAlive { get; private set; }

    private string Name => setup.Settings.Node.Name;

    public StackStatus Status()
    {
        var known = Clock.Now - statusAt < 1 ? status : status with
        {
            Nodes = [.. status.Nodes.Select(node => node with { Up = node.Name == Name && IsAlive, Active = [], Working = false })],
            Reason = "no word from the control node",
            Stopped = false,
            Engagement = null,
            Speed = null,
            Channels = [],
        };
        return commander is null ? known : known with
        {
            Stopped = gate.Engagement.NeedsPerson,
            Engagement = gate.Engagement.State,
            Reason = gate.Engagement.Reason ?? gate.Reason ?? known.Reason,
        };
    }

    public void Offer(IInput input)
    {
        setup.Telemetry?.Publish(Clock.Now, input);
        if (input is WheelSample wheels)
        {
            gate.Observe(wheels);
            restart.Observe(wheels);
        }

        Send(input);
    }

    public void Execute(OperatorCommand order)
    {
        setup.Telemetry?.Publish(Clock.Now, order);
        lock (orders)
        {
            order.ApplyTo(gate.Engagement);
            Send(order);
        }
    }

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await keeping;
        commander?.Dispose();
        stopping.Dispose();
    }

    private void Send(object message) => pipe?.Send(new(Name, Clock.Now, message));

    /// <summary>
    /// Tells the node that the car waits for a person, so that its control and every PC's status say so too.
    /// </summary>
    private void ShareHold()
    {
        lock (orders)
        {
            var engagement = gate.Engagement;
            if (engagement.NeedsPerson)
            {
                Send(new OperatorCommand(OperatorCommandKind.Stop) { Cause = engagement.Cause, AtStart = engagement.Cause is null });
            }
        }
    }

    private void CheckPose(EgoState? ego)
    {
        var leaps = commander is not null && ego is not null && restart.Leaps(ego);
        if (leaps && gate.Engagement.State is not (EngagementState.Off or EngagementState.Ready))
        {
            gate.Engagement.Hold("the position leapt while the control node was restarted");
        }
    }

    private async Task KeepRunning()
    {
        for (var quickDeaths = 0; !stopping.IsCancellationRequested;)
        {
            var started = Clock.Now;
            var how = await RunOnce();
            shortLives = IsAlive && Clock.Now - aliveSince > ShortLife ? 0 : shortLives + 1;
            IsAlive = false;
            restart.NodeEnded();
            gate.Revoke();
            commander?.Wake();
            if (!stopping.IsCancellationRequested)
            {
                if (shortLives == ColdAfter)
                {
                    Events.Add("cold-start", $"the {Name} node keeps dying, so it starts cold, with no plug-in");
                }

                Events.Add("restart", $"the {Name} node {how}, and is started again");

                // A node that cannot start must not take the processor from those that can.
                quickDeaths = Clock.Now - started < 5 ? quickDeaths + 1 : 0;
                await Task.Delay(TimeSpan.FromSeconds(Math.Clamp(quickDeaths - 1, 0, 5)), stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            }
        }
    }

    private async Task<string> RunOnce()
    {
        using var process = TryStart();
        if (process is null)
        {
            return "could not be started";
        }

        using var opened = new MessagePipe(process.StandardOutput.BaseStream, process.StandardInput.BaseStream);
        opened.Send(new(Name, Clock.Now, NodeSetup.Of(setup) with { Cold = shortLives >= ColdAfter }));
        (pipe, deadline) = (opened, Clock.Now + StartsWithin);
        if (commander is not null)
        {
            ShareHold();
        }

        var closed = opened.Listen(Receive);
        while (!closed.IsCompleted && !stopping.IsCancellationRequested && Clock.Now < deadline)
        {
            await Task.WhenAny(closed, Task.Delay(100));
        }

        var how = closed.IsCompleted ? "died" : "froze";
        gate.Revoke();
        process.Kill(entireProcessTree: setup.Settings.Cluster.Rehearsal.LaunchWith.Length > 0);
        await process.WaitForExitAsync();
        await closed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return how;
    }

    private Process? TryStart()
    {
        // The program beside this assembly, or where there is none, as for an installed tool, the assembly itself.
        var assembly = typeof(Watchdog).Assembly.Location;
        var program = Path.ChangeExtension(assembly, OperatingSystem.IsWindows() ? ".exe" : null);
        var runtime = Path.GetFullPath(Path.Combine(System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory(), "..", "..", "..", "dotnet"));
        string[] words =
        [
            .. setup.Settings.Cluster.Rehearsal.LaunchWith.Select(word => word.Replace("{name}", Name)),
            .. File.Exists(program) ? [program] : (string[])[runtime, assembly],
            NodeProcess.Argument,
        ];
        try
        {
            return Process.Start(new ProcessStartInfo(words[0], words[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true });
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            Events.AddOnce("cluster", error.Message);
            return null;
        }
    }

    private void Receive(MessageEnvelope letter)
    {
        switch (letter.Body)
        {
            case GatedCommand gated:
                // Both processes read one clock, so a command that waited out a freeze is known for stale.
                gate.Restrict(gated.Restriction);
                gate.Submit(gated.Command, letter.SentAt);
                commander?.Wake();
                break;
            case Heartbeat:
                aliveSince = IsAlive ? aliveSince : Clock.Now;
                (deadline, IsAlive) = (Clock.Now + FrozenAfter, true);
                break;
            case StackStatus news:
                CheckPose(news.Ego);
                (status, statusAt) = (news, Clock.Now);
                break;
            case DriveEvent happened when logsOthers || letter.From == Name:
                Events.Add(happened.Kind, happened.Text);
                break;
            case DebugSnapshot glimpse:
                setup.Telemetry?.Publish(Clock.Now, glimpse);
                break;
            case OperatorCommand order:
                Execute(order);
                break;
        }
    }
}
