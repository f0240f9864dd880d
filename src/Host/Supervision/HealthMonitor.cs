using Tiller.Core.Messages;
using Tiller.Host.Pipeline;
using Tiller.Vehicles.Gating;

namespace Tiller.Host.Supervision;

/// <summary>
/// Decides how fast the car may go on the data it has now. Whether it may drive on after a stop is for
/// <see cref="Engagement"/> to decide. Each limit is tested so that a NaN fails it.
/// </summary>
/// <param name="vital">The stages that have no standby.</param>
internal sealed class HealthMonitor(
    HealthSettings settings,
    double speedLimit,
    Board board,
    IReadOnlyList<StageStatus> vital,
    MotionMonitor motion)
{
    /// <summary>Gaps between fixes up to this long are not dead reckoning, in seconds.</summary>
    private const double UsualFixAge = 1.5;

    /// <returns>Null when all is well.</returns>
    public Restriction? Assess(double now) =>
        motion.Alarm is { } alarm ? new(0, alarm) { NeedsPerson = true }
        : (ReasonToStop(now) ?? motion.LackOfRoom) is { } stop ? new(0, stop)
        : ReasonToSlow(now) is { } slow ? new(settings.DegradedSpeed * speedLimit, slow)
        : null;

    private string? ReasonToStop(double now)
    {
        if (vital.FirstOrDefault(stage => stage.Failing is not null) is { } failing)
        {
            return failing.Failing;
        }

        foreach (var channel in Channels.All.Where(channel => double.IsFinite(channel.LostAfter)))
        {
            if (channel.CaptureTime(board) is not { } captured)
            {
                return board.RemoteFailure ?? $"waiting for {channel.Name}";
            }

            if (!(now - captured <= channel.LostAfter))
            {
                return board.RemoteFailure ?? $"{channel.Name} is silent";
            }
        }

        var ego = board.Ego!;
        if (!MotionMonitor.IsFinite(ego))
        {
            return "localisation gives numbers that are not finite";
        }

        var reckonsTooLong = IsDeadReckoningBeyond(settings.StopAtSigma) || !(ego.FixAge <= settings.MaxDeadReckoning);
        return reckonsTooLong ? "too long without GPS" : null;
    }

    private string? ReasonToSlow(double now) =>
        Channels.All.FirstOrDefault(channel => now - channel.CaptureTime(board) > channel.LateAfter) is { } late ? $"{late.Name} is late"
        : IsDeadReckoningBeyond(settings.SlowAtSigma) ? "dead reckoning without GPS"
        : null;

    private bool IsDeadReckoningBeyond(double sigma) => board.Ego is { FixAge: > UsualFixAge } ego && ego.PositionSigma > sigma;
}
