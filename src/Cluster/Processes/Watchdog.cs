using System.Diagnostics;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Members;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Processes;

/// <summary>Keeps one node's process running, and is this PC's way to it.</summary>
internal sealed class Watchdog : IAsyncDisposable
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

    private static readonly TimeSpan DeadlineCheckPeriod = TimeSpan.FromMilliseconds(100);
    private static readonly MonotonicClock Clock = MonotonicClock.SinceBoot;

    private readonly StackSetup setup;
    private readonly string name;
    private readonly string[] launchWith;
    private readonly WireContracts contracts;
    private readonly EventJournal events;
    private readonly Gateway? gateway;
    private readonly bool logsOthers;
    private readonly CommanderStatus status = new(Clock);
    private readonly CancellationTokenSource stopping = new();
    private readonly Task keeping;
    private MessagePipe? pipe;
    private ControlLink? link;
    private Process? child;

    /// <summary>An injected freeze or reboot, and when it ends.</summary>
    private volatile Outage? outage;
    private double deadline;
    private double aliveSince;
    private int shortLives;

    /// <param name="setup">With the node's name and roles in its settings.</param>
    /// <param name="events">This PC's log.</param>
    /// <param name="gateway">Given if the node has the control role, and the gateway is in this process.</param>
    /// <param name="logsOthers">False if each node's watchdog writes to this same log.</param>
    public Watchdog(StackSetup setup, EventJournal events, Gateway? gateway = null, bool logsOthers = true)
    {
        // A fault in the configuration is reported once, here, and not by a node that is restarted for ever.
        var deployment = ClusterSystemSetup.For(setup, _ => { }).Deployment;
        this.setup = setup;
        this.events = events;
        this.gateway = gateway;
        this.logsOthers = logsOthers;
        name = deployment.Node.Name;
        launchWith = [.. deployment.Cluster.Rehearsal.LaunchWith.Select(word => word.Replace("{name}", name))];
        contracts = ClusterContracts.For(setup.Table);
        keeping = Task.Run(KeepRunning);
    }

    /// <summary>The node has started and is running.</summary>
    public bool IsAlive { get; private set; }

    public StackStatus Status() => status.Current(isUp: node => node == name && IsAlive);

    /// <summary>Hands an operator's command to the node, which passes it on to the commander.</summary>
    public void Execute(OperatorCommand order) => pipe?.Send(new(name, Clock.Now, order));

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await keeping;
        stopping.Dispose();
    }

    private async Task KeepRunning()
    {
        for (var quickDeaths = 0; !stopping.IsCancellationRequested; )
        {
            var started = Clock.Now;
            var how = await RunOnce();
            shortLives = IsAlive && Clock.Now - aliveSince > ShortLife ? 0 : shortLives + 1;
            IsAlive = false;
            if (!stopping.IsCancellationRequested)
            {
                if (shortLives == ColdAfter)
                {
                    events.Add("cold-start", $"the {name} node keeps dying, so it starts cold, with no plug-in");
                }

                events.Add("restart", $"the {name} node {how}, and is started again");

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
        opened.Send(new(name, Clock.Now, SetupMessage.Of(setup) with { Cold = shortLives >= ColdAfter }));
        pipe = opened;
        child = process;
        outage = null;
        deadline = Clock.Now + StartsWithin;
        link = new(name, opened.Send);
        gateway?.Connect(link);

        var closed = opened.Listen(Receive);
        while (!closed.IsCompleted && !stopping.IsCancellationRequested && IsGivenMoreTime(process))
        {
            await Task.WhenAny(closed, Task.Delay(DeadlineCheckPeriod));
        }

        var how = closed.IsCompleted ? "died" : "froze";
        gateway?.Disconnect(link);
        process.Kill(entireProcessTree: launchWith.Length > 0);
        await process.WaitForExitAsync();
        await closed.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return how;
    }

    /// <summary>An injected outage is one of the whole PC, so the watchdog sits it out too.</summary>
    private bool IsGivenMoreTime(Process process)
    {
        if (outage is not { } injected)
        {
            return Clock.Now < deadline;
        }

        if (Clock.Now < injected.Until || injected.IsReboot)
        {
            return Clock.Now < injected.Until;
        }

        outage = null;
        deadline = Clock.Now + FrozenAfter;
        ProcessFreezer.Thaw(process);
        return true;
    }

    private Process? TryStart()
    {
        try
        {
            return ChildProcess.StartNode(launchWith);
        }
        catch (System.ComponentModel.Win32Exception error)
        {
            events.AddOnce("cluster", error.Message);
            return null;
        }
    }

    private void Receive(MessageEnvelope envelope)
    {
        switch (envelope.Body)
        {
            case Heartbeat:
                aliveSince = IsAlive ? aliveSince : Clock.Now;
                deadline = Clock.Now + FrozenAfter;
                IsAlive = true;
                break;
            case OperatorCommand { IsNodeFault: true } fault:
                outage = new(Clock.Now + fault.For, IsReboot: fault.Kind == OperatorCommandKind.Reboot);
                ProcessFreezer.Freeze(child!);
                break;
            case StackStatus news:
                status.Update(news);
                gateway?.Receive(link!, news);
                break;
            case NodeCommand or ControlSnapshot or ClusterTime or OperatorCommand:
                gateway?.Receive(link!, envelope.Body);
                break;
            case DriveEvent happened:
                if (logsOthers || envelope.From == name)
                {
                    events.Add(happened.Kind, happened.Text);
                }

                break;
            case LogEntry entry:
                (entry with { Text = $"{name}: {entry.Text}" }).WriteTo(setup.Logs);
                break;
            case var snapshotOrRecordedTopic:
                setup.Telemetry?.Publish(events.Now, snapshotOrRecordedTopic);
                break;
        }
    }

    private sealed record Outage(double Until, bool IsReboot);
}
