using Tiller.Core.Decisions;
using Tiller.Core.Reasons;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Monitoring;

/// <summary>
/// Decides how fast the car may go on the data it has now. Whether it may drive on after a stop is for the gate's
/// engagement to decide. Each limit is tested so that a NaN fails it.
/// </summary>
/// <param name="setup">Has the table, with each topic's age limits.</param>
/// <param name="topics">The newest messages.</param>
/// <param name="vital">The stages that the car needs, and that have no standby.</param>
/// <param name="motion">The checks of where the car is and how it moves.</param>
internal sealed class HealthMonitor(
    StackSetup setup,
    TopicMonitor topics,
    IReadOnlyList<StageStatus> vital,
    MotionMonitor motion
)
{
    /// <summary>Gaps between fixes up to this long are not dead reckoning, in seconds.</summary>
    private const double UsualFixAge = 1.5;

    /// <summary>A channel with no limit of its own is shown as lost after this many missed messages.</summary>
    private const double MissedUntilShownLost = 10;

    /// <summary>But not sooner than this many seconds.</summary>
    private const double LeastAgeShownLost = 1;

    private readonly HealthSettings settings = setup.Settings.Health;
    private readonly (Topic Topic, AgeLimits Limits)[] channels =
    [
        .. setup.Table.Topics.Where(topic => topic.Limits is not null).Select(topic => (topic, topic.Limits!)),
    ];

    /// <summary>
    /// In a cluster, what is wrong on another node. It explains a silence better than the silence does.
    /// </summary>
    public StopReason? RemoteFailure { get; set; }

    /// <returns>Null when all is well.</returns>
    public Restriction? Assess(double now)
    {
        if (motion.Alarm is { } alarm)
        {
            return new(0, alarm) { NeedsPerson = true };
        }

        if ((ReasonToStop(now) ?? motion.LackOfRoom) is { } stop)
        {
            return new(0, stop);
        }

        return ReasonToSlow(now) is { } slow ? new(settings.DegradedSpeed * setup.Course.SpeedLimit, slow) : null;
    }

    public ChannelStatus[] Channels(double now) =>
        Array.ConvertAll(channels, channel => StatusOf(channel.Limits, age: now - topics.CaptureTime(channel.Topic)));

    private static ChannelStatus StatusOf(AgeLimits limits, double? age)
    {
        var lostAfter = double.IsFinite(limits.LostAfter)
            ? limits.LostAfter
            : Math.Max(LeastAgeShownLost, MissedUntilShownLost / limits.Rate);
        var state =
            !(age <= lostAfter) ? "lost"
            : age > limits.LateAfter ? "late"
            : "ok";
        return new(limits.Channel, limits.Rate, age, state);
    }

    private StopReason? ReasonToStop(double now)
    {
        if (vital.Select(stage => stage.Failing).FirstOrDefault(why => why is not null) is { } failing)
        {
            return failing;
        }

        foreach (var (topic, limits) in channels.Where(channel => double.IsFinite(channel.Limits.LostAfter)))
        {
            if (topics.CaptureTime(topic) is not { } captured)
            {
                return RemoteFailure ?? new(StopCause.ChannelNeverHeard, limits.Channel);
            }

            if (!(now - captured <= limits.LostAfter))
            {
                return RemoteFailure ?? new(StopCause.ChannelSilent, limits.Channel);
            }
        }

        // The wheels' age is read from the state, so the loop above has made sure that there is one.
        var ego = topics.Newest(Topics.Ego)!;
        if (!MotionMonitor.IsFinite(ego))
        {
            return StopCause.PoseNotFinite;
        }

        var reckonsTooLong = IsDeadReckoningBeyond(settings.StopAtSigma) || !(ego.FixAge <= settings.MaxDeadReckoning);
        return reckonsTooLong ? new(StopCause.TooLongWithoutGps) : null;
    }

    private StopReason? ReasonToSlow(double now)
    {
        foreach (var (topic, limits) in channels)
        {
            if (now - topics.CaptureTime(topic) > limits.LateAfter)
            {
                return new(StopCause.ChannelLate, limits.Channel);
            }
        }

        return IsDeadReckoningBeyond(settings.SlowAtSigma) ? new(StopCause.DeadReckoning) : null;
    }

    private bool IsDeadReckoningBeyond(double sigma) =>
        topics.Newest(Topics.Ego) is { FixAge: > UsualFixAge } ego && ego.PositionSigma > sigma;
}
