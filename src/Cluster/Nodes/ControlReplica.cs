using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Runtime;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Cluster.Nodes;

/// <summary>
/// A control node's side of its link to the gateway. Commander and standby do the same work on the same sensor data,
/// and both send their commands. The standby also keeps to the commander's state, so that it can take over unnoticed.
/// </summary>
internal sealed class ControlReplica(NodeContext node, FollowerClock clock, Action<object> toInbox)
{
    /// <summary>In metres. A standby whose pose differs by more takes the commander's filter.</summary>
    private const double MaxPositionDifference = 0.03;

    /// <summary>The same for the heading, in radians.</summary>
    private const double MaxYawDifference = 0.003;

    /// <summary>In seconds. An older snapshot has waited in a queue, and would set the standby back.</summary>
    private const double MaxSnapshotAge = 0.1;

    /// <summary>In seconds. With no sensor data for longer, a pose is off by more than a decimetre.</summary>
    private const double MaxGatewaySilence = 0.15;

    private readonly DrivingStack stack = node.Stack;
    private readonly string course = Fingerprint.Of(node.Setup);

    /// <summary>The last beat whose engagement this node has taken over.</summary>
    private GatewayBeat? mirrored;
    private volatile bool lacksFilter;
    private double newestBeatAt = double.NegativeInfinity;
    private long sequence;
    private bool hasAdoptedCalibration;

    /// <summary>Until its clock has settled, the node can date nothing.</summary>
    public bool IsReady => clock.IsSettled && !clock.IsAhead;

    /// <summary>
    /// The sensors' data comes from the gateway, so without it this node cannot tell where the car is.
    /// </summary>
    private bool HearsGateway => clock.Now - Volatile.Read(ref newestBeatAt) < MaxGatewaySilence;

    /// <summary>
    /// Takes the commander's pose. A node that is cut off from the gateway alone goes on with that, since its maps and
    /// plans may be in use.
    /// </summary>
    public void BorrowIfCutOff(EgoState ego)
    {
        if (!HearsGateway && clock.Now - ego.CaptureTime < MaxSnapshotAge)
        {
            stack.Publish(Topics.Ego, ego);
            stack.Running.Tell(Stages.Localisation.Name, new Adopt<EgoState>(ego));
            lacksFilter = true;
        }
    }

    /// <summary>Takes each message of the gateway.</summary>
    /// <returns>False if it is for the node's inbox.</returns>
    public bool Take(MessageEnvelope envelope)
    {
        switch (envelope.Body)
        {
            case GatewayBeat beat:
                OnBeat(beat, envelope.SentAt);
                return true;
            case ControlSnapshot snapshot:
                Adopt(snapshot);
                return true;
            case AllClearRequest:
                stack.ConfirmAllClear();
                return true;
            case IInput when !IsReady:
                return true;
            case IInput input when IsForControlAlone(input):
                stack.Offer(input);
                return true;
            default:
                return false;
        }
    }

    public void Tick()
    {
        if (IsReady && HearsGateway)
        {
            stack.Offer(new Tick(clock.Now));
        }
    }

    /// <summary>Call on each tick, and after each decision of the controller.</summary>
    public void SendCommand()
    {
        if (!IsReady)
        {
            return;
        }

        var basis = stack.Control;
        var now = clock.Now;
        var command = new NodeCommand(stack.Decide(), stack.Restriction)
        {
            Epoch = node.Commander.Epoch,
            Sequence = ++sequence,
            IssuedAt = now,
            ExpiresAt = now + node.Setup.Settings.Gate.Silence,
            DecidedAt = basis?.CaptureTime ?? double.NegativeInfinity,
            PlannedAt = stack.Plan?.CaptureTime ?? double.NegativeInfinity,
            Course = course,
            IsStandby = node.Self.Standby,
        };
        node.Options.ToGateway(command);
        stack.Latency.Observe(basis?.Plan);
    }

    /// <summary>Call several times a second.</summary>
    public void Report()
    {
        node.Options.ToGateway(
            clock is { IsSettled: true, IsAhead: true } ? new ClusterTime(clock.Now) : new Heartbeat()
        );
        if (node.Commander.IsCommander && stack.Ego is { } ego && MotionMonitor.IsFinite(ego))
        {
            var control = stack.Monitor.Newest(Topics.UnguardedCommands);
            var learnt = stack.Monitor.Newest(Topics.Calibrations);
            node.Options.ToGateway(
                new ControlSnapshot(ego, control is null ? null : control with { Plan = null }, learnt)
            );
        }
    }

    private static bool Differs(EgoState own, EgoState other)
    {
        var pose = own.PoseAt(other.CaptureTime);
        var agrees =
            pose.Position.DistanceTo(other.Pose.Position) < MaxPositionDifference
            && Math.Abs(Angle.Wrap(pose.Yaw - other.Pose.Yaw)) < MaxYawDifference;
        return !agrees;
    }

    private static OperatorCommand StopFor(GatewayBeat beat) =>
        new(OperatorCommandKind.Stop) { HoldReason = beat.HoldReason, AtStart = beat.HoldReason is null };

    private bool IsForControlAlone(IInput input) =>
        node.Setup.Table.TopicFor(input) is not { } topic || node.Setup.Table.RolesThatRead(topic) is [Roles.Control];

    private void OnBeat(GatewayBeat beat, double sentAt)
    {
        clock.Heard(sentAt);
        if (sentAt < newestBeatAt)
        {
            return;
        }

        Volatile.Write(ref newestBeatAt, sentAt);
        var wasCommander = node.Commander.IsCommander;
        var isNewEpoch = beat.Epoch != node.Commander.Epoch;
        node.Commander.Heard(beat);
        MirrorEngagement(beat);
        if (IsReady)
        {
            stack.NoteApplied(new(sentAt, beat.Applied));
        }

        if (node.Commander.IsCommander && (!wasCommander || isNewEpoch))
        {
            toInbox(new NodeRouter.TookCommand());
        }
    }

    /// <summary>
    /// The gateway decides when the car is held. The node follows, so that its control and its status agree.
    /// </summary>
    private void MirrorEngagement(GatewayBeat beat)
    {
        if (mirrored is { NeedsPerson: true } && mirrored.StartedAt != beat.StartedAt && !beat.NeedsPerson)
        {
            // Nobody has engaged. This is a new gateway, which knows nothing of the hold.
            node.Options.ToGateway(StopFor(mirrored));
            return;
        }

        mirrored = beat;
        var engagement = stack.Gate.Engagement;
        if (beat.NeedsPerson && !engagement.NeedsPerson)
        {
            StopFor(beat).ApplyTo(engagement);
        }
        else if (!beat.NeedsPerson && engagement.NeedsPerson)
        {
            engagement.Engage();
        }
    }

    private void Adopt(ControlSnapshot snapshot)
    {
        if (node.Commander.IsCommander || !clock.IsSet || clock.Now - snapshot.Ego.CaptureTime > MaxSnapshotAge)
        {
            return;
        }

        // A pose that the gateway has only reckoned is worse than any that this node has had itself.
        var isReckoned = snapshot.Ego.Filter.Length == 0;
        if (stack.Ego is not { } own || (!isReckoned && (lacksFilter || Differs(own, snapshot.Ego))))
        {
            lacksFilter = isReckoned;
            stack.Running.Tell(Stages.Localisation.Name, new Adopt<EgoState>(snapshot.Ego));
        }

        if (snapshot.Control is { } control)
        {
            stack.Running.Tell(Stages.Control.Name, new Adopt<ControlOutput>(control));
        }

        // From then on it learns the same by itself, and adopting would make it start each estimate afresh.
        if (snapshot.Learnt is { } learnt && !hasAdoptedCalibration)
        {
            stack.Running.Tell(Stages.Calibration.Name, new Adopt<Calibration>(learnt));
            hasAdoptedCalibration = true;
        }
    }
}
