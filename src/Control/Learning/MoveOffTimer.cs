using Tiller.Core.Messages;

namespace Tiller.Control.Learning;

/// <summary>
/// Times a start from rest against a car whose pedals have no dead time. It is only a hint, since a kerb or an unknown
/// slope also delays a start. But it comes before the car first has to level off its speed, or to brake.
/// </summary>
internal sealed class MoveOffTimer
{
    /// <summary>
    /// The two cars race to this speed, in m/s: above a sensor's noise, and too low for gains to matter.
    /// </summary>
    private const double FinishSpeed = 0.15;

    /// <summary>With less acceleration, in m/s², drag and a dead zone would pass for a delay.</summary>
    private const double MinAcceleration = 0.7;

    private double modelSpeed;

    /// <summary>Seconds since the model finished; null until it has.</summary>
    private double? behindModel;
    private bool isValid;

    /// <summary>Takes one tick.</summary>
    /// <param name="acceleration">The model's, with the slope, along the gear, in m/s².</param>
    /// <param name="speed">The car's, along the gear.</param>
    /// <returns>The dead time in seconds, at the tick at which the car finishes.</returns>
    public double? Add(double acceleration, double speed)
    {
        if (acceleration <= 0)
        {
            modelSpeed = 0;
            behindModel = null;
            isValid = speed == 0;
            return null;
        }

        modelSpeed += acceleration * Tick.Period;
        behindModel = modelSpeed < FinishSpeed ? null : behindModel + Tick.Period ?? 0;
        isValid &= behindModel is null || acceleration >= MinAcceleration;
        if (!isValid || speed < FinishSpeed)
        {
            return null;
        }

        isValid = false;
        return behindModel;
    }

    /// <summary>Gives up the present start, because the car may not have been following its pedals.</summary>
    public void Cancel() => isValid = false;
}
