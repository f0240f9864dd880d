using Tiller.Control.Settings;
using Tiller.Core.Messages;

namespace Tiller.Control;

/// <summary>
/// PID on speed, with feed-forward and with anti-windup by conditional integration. Speeds count along the gear's
/// direction; the output is in m/s².
/// </summary>
internal sealed class SpeedPid(PidGains gains)
{
    /// <summary>
    /// In m/s². The integral is for drag and a pedal that is a little off, not for getting up to speed.
    /// </summary>
    private const double MaxIntegral = 1.0;

    /// <summary>
    /// The largest lack of speed that is integrated, in m/s. The integral fills slowly, so that the car does not
    /// overshoot a limit.
    /// </summary>
    private const double MaxIntegratedShortfall = 0.1;

    /// <summary>
    /// The largest excess of speed that is integrated, in m/s. The integral empties faster than it fills.
    /// </summary>
    private const double MaxIntegratedExcess = 0.5;

    private double? lastSpeed;

    public double Integral { get; private set; }

    public void Reset(double integral = 0)
    {
        Integral = integral;
        lastSpeed = null;
    }

    public double Update(double target, double speed, double feedForward, double dt, double minOutput, double maxOutput)
    {
        var error = target - speed;

        // The derivative is taken of the measurement, so that a step in the target gives no kick. It is taken over at
        // least one period, so that noise stays small.
        var derivative = (speed - (lastSpeed ?? speed)) / Math.Max(dt, Tick.Period);
        lastSpeed = speed;
        var output = feedForward + gains.P * error + Integral - gains.D * derivative;
        var isSaturated = (output > maxOutput && error > 0) || (output < minOutput && error < 0);
        if (!isSaturated)
        {
            var integrated = Math.Clamp(error, -MaxIntegratedExcess, MaxIntegratedShortfall);
            Integral = Math.Clamp(Integral + gains.I * integrated * dt, -MaxIntegral, MaxIntegral);
        }

        return Math.Clamp(output, minOutput, maxOutput);
    }
}
