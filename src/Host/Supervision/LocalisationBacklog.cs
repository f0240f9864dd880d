using Tiller.Localisation;

namespace Tiller.Host.Supervision;

/// <summary>
/// Keeps the inputs that localisation has not answered, and offers them again. Without the wheels' and the gyro's
/// record of an outage, a restarted filter would have to believe the first fix it met, even a false one.
/// </summary>
internal sealed class LocalisationBacklog(StageStatus stage)
{
    private const double MaxSeconds = 30;
    private readonly List<LocalisationInput> unanswered = [];
    private int restarts;

    /// <param name="answeredUntil">The time of the newest state.</param>
    public LocalisationInput AddTo(LocalisationInput input, double? answeredUntil)
    {
        // The input on which the stage failed may be the cause, so it gets no second try.
        if (restarts != stage.Restarts && unanswered.Count > 0)
        {
            unanswered.RemoveAt(unanswered.Count - 1);
        }

        restarts = stage.Restarts;
        unanswered.RemoveAll(old => !(old.Time > answeredUntil) || old.Time >= input.Time || input.Time - old.Time > MaxSeconds);
        var offered = input with { Missed = [.. unanswered] };
        unanswered.Add(input);
        return offered;
    }
}
