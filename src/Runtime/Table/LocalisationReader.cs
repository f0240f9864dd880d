using Tiller.Core.Messages;
using Tiller.Localisation;
using Tiller.Runtime.Supervision;

namespace Tiller.Runtime.Table;

/// <summary>
/// Builds localisation's input for each tick. It keeps the inputs that were not answered, and offers them again.
/// Without the wheels' and the gyro's record of an outage, a restarted filter would have to believe the first fix that
/// it met, even a false one.
/// </summary>
internal sealed class LocalisationReader(StageStatus stage)
{
    /// <summary>Unanswered inputs are kept for as long as the car may dead-reckon by default, in seconds.</summary>
    private const double MaxBacklog = 30;

    private readonly List<LocalisationInput> unanswered = [];
    private int restarts;

    public LocalisationInput Read(StageInputs inputs)
    {
        IMeasurement[] measurements =
        [
            .. inputs.TakeBatch(Topics.Wheels),
            .. inputs.TakeBatch(Topics.Imu),
            .. inputs.TakeBatch(Topics.Fixes),
        ];
        var input = new LocalisationInput(inputs.Current(Topics.Ticks).Time, measurements);
        return WithBacklog(input, answeredUntil: inputs.Latest(Topics.Ego)?.CaptureTime);
    }

    private LocalisationInput WithBacklog(LocalisationInput input, double? answeredUntil)
    {
        // The input on which the stage failed may be the cause, so it gets no second try.
        if (restarts != stage.Restarts && unanswered.Count > 0)
        {
            unanswered.RemoveAt(unanswered.Count - 1);
        }

        restarts = stage.Restarts;
        unanswered.RemoveAll(old =>
            !(old.Time > answeredUntil) || old.Time >= input.Time || input.Time - old.Time > MaxBacklog
        );
        var offered = input with { Missed = [.. unanswered] };
        unanswered.Add(input);
        return offered;
    }
}
