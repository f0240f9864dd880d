using Tiller.Control.Settings;
using Tiller.Core.Messages;

namespace Tiller.Control;

/// <summary>PID on speed with feed-forward. Speeds count along the gear's direction; the output is in m/s².</summary>
internal sealed class SpeedPid(PidGains gains)
{
    /// <summary>The integral is there for drag and a pedal that is a little off, not for getting up to speed.</summary>
    private const double MaxIntegral = 1.0;

    /// <summary>
    /// The most error that is counted, in m/s. The integral fills slowly and empties fast, so that the car does not
    /// overshoot a limit.
    /// </summary>
    private const double MaxShortfall = 0.1,
        MaxExcess = 0.5;

    private double? lastSpeed;

    public double Integral { get; private set; }

    public void Reset(double integral = 0) => (Integral, lastSpeed) = (integral, null);

    public double Update(double target, double speed, double feedForward, double elapsed, double least, double most)
    {
        var error = target - speed;

        // On the measurement, so that a step in the target gives no kick; over a whole period, so that noise stays
        // small.
        var rate = (speed - (lastSpeed ?? speed)) / Math.Max(elapsed, Tick.Period);
        lastSpeed = speed;
        var wanted = feedForward + gains.P * error + Integral - gains.D * rate;
        var saturated = (wanted > most && error > 0) || (wanted < least && error < 0);
        if (!saturated)
        {
            var counted = Math.Clamp(error, -MaxExcess, MaxShortfall);
            Integral = Math.Clamp(Integral + gains.I * counted * elapsed, -MaxIntegral, MaxIntegral);
        }

        return Math.Clamp(wanted, least, most);
    }
}
