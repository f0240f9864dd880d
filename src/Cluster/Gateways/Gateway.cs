using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Gateways;

/// <summary>
/// The only commander of the vehicle. It copies the vehicle's sensors to every control node, chooses among their
/// commands, applies the gate, and brakes on silence. It has no actor system and no thread, and nothing in it waits.
/// Any thread may call it.
/// </summary>
internal sealed class Gateway
{
    /// <summary>The sender's name in its messages. No node can have it.</summary>
    public const string Name = "(gateway)";

    private readonly Lock mutex = new();
    private readonly SortedDictionary<string, ControlLink> links = new(StringComparer.Ordinal);
    private readonly BumplessTransfer transfer = new();
    private readonly StackSetup setup;
    private readonly GatewayClock clock;
    private readonly EventJournal events;
    private readonly Gate gate;
    private readonly CommandArbiter arbiter;
    private readonly HoldReporter holds;
    private readonly StateRelay state;
    private readonly CommanderStatus status;
    private readonly string course;
    private readonly double startedAt;
    private OperatorCommand? waitingSwap;
    private Command applied;

    public Gateway(StackSetup setup, GatewayClock clock, EventJournal events)
    {
        this.setup = setup;
        this.clock = clock;
        this.events = events;
        gate = new(setup.Settings.Gate, setup.Vehicle, setup.Course.SpeedLimit, setup.Settings.Engagement);
        arbiter = new(ClusterSettings.In(setup.Settings.Config).ControlGrace);
        holds = new(gate.Engagement, events);
        state = new(setup.Vehicle);
        status = new(clock);
        course = Fingerprint.Of(setup);
        startedAt = clock.Now;
    }

    /// <summary>Raised when <see cref="Drive"/> should not wait for the next tick. A handler must not block.</summary>
    public event Action? Commanded;

    /// <summary>Null while the gate brakes because there is no commander.</summary>
    public AppliedCommand? Source { get; private set; }

    /// <summary>The fault for which the gate has stopped the car in its last output, if any.</summary>
    public StopReason? StoppedFor => gate.Restriction is { IsStop: true } stop && HasDriven ? stop.Reason : null;

    private bool HasDriven => gate.Engagement.State is not (EngagementState.Off or EngagementState.Ready);

    /// <summary>Gives the vehicle its command, and only then tells the control nodes.</summary>
    public void Drive(Action<Command> toVehicle)
    {
        Command command;
        lock (mutex)
        {
            command = applied = gate.Output(clock.Now);
        }

        toVehicle(command);
        setup.Telemetry?.Publish(clock.Now, command);
        holds.Publish();
        lock (mutex)
        {
            var engagement = gate.Engagement;
            var beat = new GatewayBeat(arbiter.Epoch, arbiter.Commander, command)
            {
                NeedsPerson = engagement.NeedsPerson,
                HoldReason = engagement.Cause,
                StartedAt = startedAt,
            };
            SendToAll(beat);
            if (arbiter.Commander is null && state.ReckonedIfDue(clock.Now) is { } reckoned)
            {
                SendToAll(reckoned);
            }
        }
    }

    /// <summary>Takes a sensor's data, stamped by the gateway's clock.</summary>
    public void Offer(IInput input)
    {
        setup.Telemetry?.Publish(clock.Now, input);
        lock (mutex)
        {
            if (input is WheelSample wheels)
            {
                gate.Observe(wheels);
                state.Observe(wheels);
            }

            SendToAll(input);
        }
    }

    public void Execute(OperatorCommand order)
    {
        setup.Telemetry?.Publish(clock.Now, order);
        lock (mutex)
        {
            if (order is { Kind: OperatorCommandKind.Resume, AfterReset: false } && !gate.Engagement.NeedsPerson)
            {
                SendToAll(new AllClearRequest());
            }
            else if (order.Kind is OperatorCommandKind.Stop or OperatorCommandKind.Resume)
            {
                order.ApplyTo(gate.Engagement);
            }
            else if (arbiter.Commander is { } commander)
            {
                links[commander].Send(Wrap(order));
            }
            else if (!order.IsFault)
            {
                waitingSwap = order;
            }
        }
    }

    public StackStatus Status()
    {
        lock (mutex)
        {
            var known = status.Current(isUp: links.ContainsKey);
            return known with
            {
                Stopped = gate.Engagement.NeedsPerson,
                Engagement = gate.Engagement.State,
                Reason = (gate.Engagement.Reason ?? gate.Reason)?.ToString() ?? known.Reason,
            };
        }
    }

    /// <summary>It replaces the node's earlier link, which a PC that lost its power never closed.</summary>
    public void Connect(ControlLink link)
    {
        Handover? handover;
        lock (mutex)
        {
            handover = Forget(link.Node);
            links[link.Node] = link;
        }

        Announce(handover);
    }

    public void Disconnect(ControlLink link)
    {
        Handover? handover;
        lock (mutex)
        {
            handover = IsOpen(link) ? Forget(link.Node) : null;
        }

        Commanded?.Invoke();
        Announce(handover);
    }

    /// <summary>Takes each message of a control node.</summary>
    public void Receive(ControlLink link, object message)
    {
        switch (message)
        {
            case NodeCommand command when command.Course != course:
                events.AddOnce(
                    "cluster",
                    $"{link.Node} has another course or vehicle than the gateway, so it cannot command"
                );
                break;
            case NodeCommand command:
                CatchUpWith(command.IssuedAt);
                OnCommand(link, command);
                break;
            case StackStatus news:
                OnStatus(link, news);
                break;
            case ControlSnapshot snapshot:
                OnSnapshot(link, snapshot);
                break;
            case ClusterTime time:
                CatchUpWith(time.Now);
                break;
            case OperatorCommand { Kind: OperatorCommandKind.Stop or OperatorCommandKind.Resume } order:
                Execute(order);
                break;
        }
    }

    private void OnCommand(ControlLink link, NodeCommand command)
    {
        bool isCurrent;
        Handover? handover;
        lock (mutex)
        {
            isCurrent = IsOpen(link) && arbiter.Offer(link.Node, command, clock.Now);
            handover = Review();
            if (isCurrent && handover is null)
            {
                SubmitCurrent();
            }
        }

        if (isCurrent || handover is not null)
        {
            Commanded?.Invoke();
        }

        Announce(handover);
    }

    private void OnStatus(ControlLink link, StackStatus news)
    {
        lock (mutex)
        {
            if (!IsCommander(link))
            {
                return;
            }

            if (news.Ego is { } ego && state.Leaps(ego) && HasDriven)
            {
                gate.Engagement.Hold(StopCause.PoseLeaptInRestart);
            }

            gate.Calibrate(news.Response);
            status.Update(news);
            if (waitingSwap is not null && news.Planner is not null)
            {
                link.Send(Wrap(waitingSwap));
                waitingSwap = null;
            }
        }
    }

    private void OnSnapshot(ControlLink link, ControlSnapshot snapshot)
    {
        lock (mutex)
        {
            if (IsCommander(link))
            {
                state.Keep(snapshot);
                foreach (var standby in links.Values.Where(other => other != link))
                {
                    standby.Send(Wrap(snapshot));
                }
            }
        }
    }

    /// <summary>
    /// A step would stop a car that drives. The node that is ahead then restarts, and takes this time.
    /// </summary>
    /// <param name="time">Of a node's clock. It was late on its way, so a later one may take the clock further.</param>
    private void CatchUpWith(double time)
    {
        bool hasStepped;
        lock (mutex)
        {
            var mayStep = arbiter.Epoch == 0 || !HasDriven;
            hasStepped = mayStep && clock.CatchUpWith(time);
        }

        if (hasStepped)
        {
            events.AddOnce(
                "cluster",
                "the gateway has set its clock forward, to go on with the time of the other nodes"
            );
        }
    }

    private Handover? Forget(string node)
    {
        var wasCommander = arbiter.Commander == node;
        links.Remove(node);
        arbiter.Remove(node);
        var handover = Review();
        if (wasCommander && handover is null)
        {
            gate.Revoke();
            Source = null;
        }

        return handover;
    }

    private Handover? Review()
    {
        if (arbiter.Review(clock.Now, HasDriven) is not { } handover)
        {
            return null;
        }

        if (Source is not null)
        {
            transfer.Begin(applied, arbiter.Current!.Command, clock.Now);
        }

        // The new commander's newest command may be a little older than the last one of the old.
        gate.Revoke();
        state.CommanderChanged();
        SubmitCurrent();
        return handover;
    }

    private void SubmitCurrent()
    {
        var current = arbiter.Current!;
        Source = new(arbiter.Commander!, arbiter.Epoch, current);
        gate.Restrict(current.Restriction);

        // The gate keeps a command for its silence time, so one that expires sooner is dated back.
        var validFrom = Math.Min(current.IssuedAt, current.ExpiresAt - setup.Settings.Gate.Silence);
        gate.Submit(transfer.Apply(current.Command, clock.Now), validFrom);
    }

    private void Announce(Handover? handover)
    {
        if (handover is { From: { } from, Why: { } why } && from != handover.To)
        {
            events.Add("failover", $"gateway takes control from {handover.To} in place of {from}: {why}");
        }
    }

    private bool IsOpen(ControlLink link) => links.GetValueOrDefault(link.Node) == link;

    private bool IsCommander(ControlLink link) => IsOpen(link) && arbiter.Commander == link.Node;

    private MessageEnvelope Wrap(object body) => new(Name, clock.Now, body);

    private void SendToAll(object body)
    {
        var envelope = Wrap(body);
        foreach (var link in links.Values)
        {
            link.Send(envelope);
        }
    }
}
