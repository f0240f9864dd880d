using Tiller.Control.Monitors;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime.Monitoring;

/// <summary>
/// Runs the checks of where the car is and how it moves. The gate's thread updates it; any thread may read.
/// </summary>
internal sealed class MotionMonitor
{
    /// <summary>
    /// Seconds for which an alarm stays up, so that it reaches the gateway even if messages are lost.
    /// </summary>
    private const double AlarmLife = 0.5;

    private readonly TopicMonitor topics;
    private readonly StageStatus? perception;
    private readonly UncertaintyMonitor room;
    private readonly PathMonitor path;
    private readonly WheelMonitor wheels;
    private double? leaptAt;
    private double alarmAt;
    private int coldStarts;

    public MotionMonitor(
        HealthSettings settings,
        Course course,
        VehicleSpec vehicle,
        TopicMonitor topics,
        StageStatus? perception
    )
    {
        var edges = new RoadEdges(course, vehicle);
        this.topics = topics;
        this.perception = perception;
        room = new(edges, vehicle, settings.TrustedSigma, settings.StopAtSigma);
        path = new(edges, vehicle, settings.MaxCrossTrack, settings.MaxOverhang);
        wheels = new(vehicle);
    }

    /// <summary>What has just happened that a person must look at.</summary>
    public StopReason? Alarm { get; private set; }

    /// <summary>Set while the doubt about the position does not fit the road.</summary>
    public StopReason? LackOfRoom { get; private set; }

    public static bool IsFinite(EgoState ego) =>
        ego.Pose.Position.IsFinite && double.IsFinite(ego.Pose.Yaw + ego.Speed + ego.PositionSigma + ego.LateralSigma);

    /// <param name="now">The stack's time.</param>
    /// <param name="state">Of the engagement.</param>
    /// <param name="sent">The last command that went to the vehicle.</param>
    public void Update(double now, EngagementState state, Command sent)
    {
        var alarm = topics.Newest(Topics.Ego) is { } ego && IsFinite(ego) ? Check(now, ego, state, sent) : null;
        if (alarm is not null || now - alarmAt > AlarmLife)
        {
            Alarm = alarm;
            alarmAt = now;
        }
    }

    private StopReason? Check(double now, EgoState ego, EngagementState state, Command sent)
    {
        StopReason? leap = leaptAt is { } known && known != ego.LeaptAt ? new(StopCause.PoseLeapt) : null;
        leaptAt = ego.LeaptAt;
        var coldStartsNow = perception?.ColdStarts ?? 0;
        StopReason? memoryLoss = coldStarts != coldStartsNow ? new(StopCause.PerceptionLostMemory) : null;
        coldStarts = coldStartsNow;

        var engaged = state is EngagementState.Driving or EngagementState.Stopping && !ego.Manual;
        var plan = topics.Newest(Topics.Plans);
        var learnt = topics.Newest(Topics.Calibrations)?.Response;
        var offPath = plan is null ? null : path.Check(ego, plan, engaged);
        var wrongWheels = wheels.Check(now, ego, ego.Manual ? default : sent, learnt);
        LackOfRoom = plan is null ? null : room.Check(ego, plan, learnt);
        return wrongWheels ?? leap ?? offPath ?? memoryLoss;
    }
}
