using System.Diagnostics;
using Tiller.Cluster.Members;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Timing;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Processes;

/// <summary>
/// Keeps one node's process running. On the control PC it also holds the link to the vehicle, behind a gate of its
/// own: whatever becomes of the node, there is exactly one commander, and it brakes. The engagement is here too, so it
/// outlives the node.
/// </summary>
internal sealed class Watchdog : IRunningStack
{
    /// <summary>Seconds of silence after which a running node counts as frozen for good.</summary>
    private const double FrozenAfter = 3;

    /// <summary>The same for one that is starting, and compiles its code on a PC that may be busy.</summary>
    private const double StartsWithin = 60;

    /// <summary>A node that dies this many times in a row, each after a short life, starts cold.</summary>
    private const int ColdAfter = 3;

    /// <summary>A short life ends within this many seconds of the first heartbeat.</summary>
    private const double ShortLife = 10;

    /// <summary>A process that ends within this many seconds could not start.</summary>
    private const double QuickDeath = 5;

    /// <summary>
    /// It is then started ever later, by at most this many seconds, so as to leave the processor to others.
    /// </summary>
    private const double MaxRestartDelay = 5;

    /// <summary>Ten missed statuses, in seconds.</summary>
    private const double MaxStatusAge = 1;

    private static readonly TimeSpan DeadlineCheckPeriod = TimeSpan.FromMilliseconds(100);

    private readonly StackSetup setup;
    private readonly string[] launchWith;
    private readonly WireContracts contracts;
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
    private double statusAt = double.NegativeInfinity;
    private double deadline;
    private double aliveSince;
    private int shortLives;

    /// <param name="setup">With the node's name and roles in its settings.</param>
    /// <param name="toVehicle">Given on the control PC only.</param>
    /// <param name="sharedLog">
    /// A log that several watchdogs fill, each with its own node's events. Without it, this one logs the whole
    /// cluster's.
    /// </param>
    public Watchdog(StackSetup setup, Action<Command>? toVehicle, EventJournal? sharedLog = null)
    {
        // A fault in the configuration is reported once, here, and not by a node that is restarted for ever.
        ClusterSystemSetup.For(setup, _ => { });
        this.setup = setup;
        Name = NodeSettings.In(setup.Settings.Config).Name;
        launchWith =
        [
            .. ClusterSettings
                .In(setup.Settings.Config)
                .Rehearsal.LaunchWith.Select(word => word.Replace("{name}", Name)),
        ];
        contracts = ClusterContracts.For(setup.Table);
        Events = sharedLog ?? new(Clock);
        logsOthers = sharedLog is null;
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

        if (logsOthers)
        {
            Events.LogTo(setup.Logs);
        }

        keeping = Task.Run(KeepRunning);
    }

    public IClock Clock => MonotonicClock.SinceBoot;

    public EventJournal Events { get; }

    /// <summary>The node has started and is running.</summary>
    public bool IsAlive { get; private set; }

    private string Name { get; }

    public StackStatus Status()
    {
        var known =
            Clock.Now - statusAt < MaxStatusAge
                ? status
                : status with
                {
                    Nodes =
                    [
                        .. status.Nodes.Select(node =>
                            node with
                            {
                                Up = node.Name == Name && IsAlive,
                                Active = [],
                                Working = false,
                            }
                        ),
                    ],
                    Reason = "no word from the control node",
                    ObstacleId = null,
                    Stopped = false,
                    Engagement = null,
                    Speed = null,
                    Channels = [],
                };
        return commander is null
            ? known
            : known with
            {
                Stopped = gate.Engagement.NeedsPerson,
                Engagement = gate.Engagement.State,
                Reason = (gate.Engagement.Reason ?? gate.Reason)?.ToString() ?? known.Reason,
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
                Send(
                    new OperatorCommand(OperatorCommandKind.Stop)
                    {
                        HoldReason = engagement.Cause,
                        AtStart = engagement.Cause is null,
                    }
                );
            }
        }
    }

    private void CheckPose(EgoState? ego)
    {
        var leaps = commander is not null && ego is not null && restart.Leaps(ego);
        if (leaps && gate.Engagement.State is not (EngagementState.Off or EngagementState.Ready))
        {
            gate.Engagement.Hold(StopCause.PoseLeaptInRestart);
        }
    }

    private async Task KeepRunning()
    {
        for (var quickDeaths = 0; !stopping.IsCancellationRequested; )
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

                quickDeaths = Clock.Now - started < QuickDeath ? quickDeaths + 1 : 0;
                var delay = TimeSpan.FromSeconds(Math.Clamp(quickDeaths - 1, 0, MaxRestartDelay));
                await Task.Delay(delay, stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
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

        using var opened = new MessagePipe(
            process.StandardOutput.BaseStream,
            process.StandardInput.BaseStream,
            contracts
        );
        opened.Send(new(Name, Clock.Now, SetupMessage.Of(setup) with { Cold = shortLives >= ColdAfter }));
        pipe = opened;
        deadline = Clock.Now + StartsWithin;
        if (commander is not null)
        {
            ShareHold();
        }

        var closed = opened.Listen(Receive);
        while (!closed.IsCompleted && !stopping.IsCancellationRequested && Clock.Now < deadline)
        {
            await Task.WhenAny(closed, Task.Delay(DeadlineCheckPeriod));
        }

        var how = closed.IsCompleted ? "died" : "froze";
        gate.Revoke();
        process.Kill(entireProcessTree: launchWith.Length > 0);
        await process.WaitForExitAsync();
        await closed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return how;
    }

    private Process? TryStart()
    {
        try
        {
            return ChildProcess.StartNode(launchWith);
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            Events.AddOnce("cluster", error.Message);
            return null;
        }
    }

    private void Receive(MessageEnvelope envelope)
    {
        switch (envelope.Body)
        {
            case GatedCommand gated:
                // Both processes read one clock, so a command that waited out a freeze is known for stale.
                gate.Restrict(gated.Restriction);
                gate.Submit(gated.Command, envelope.SentAt);
                commander?.Wake();
                break;
            case Heartbeat:
                aliveSince = IsAlive ? aliveSince : Clock.Now;
                deadline = Clock.Now + FrozenAfter;
                IsAlive = true;
                break;
            case StackStatus news:
                CheckPose(news.Ego);
                gate.Calibrate(news.Response);
                status = news;
                statusAt = Clock.Now;
                break;
            case DriveEvent happened:
                if (logsOthers || envelope.From == Name)
                {
                    Events.Add(happened.Kind, happened.Text);
                }

                break;
            case LogEntry entry:
                (entry with { Text = $"{Name}: {entry.Text}" }).WriteTo(setup.Logs);
                break;
            case OperatorCommand order:
                Execute(order);
                break;
            case var snapshotOrRecordedTopic:
                setup.Telemetry?.Publish(Clock.Now, snapshotOrRecordedTopic);
                break;
        }
    }
}
