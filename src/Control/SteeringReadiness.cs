namespace Tiller.Control;

/// <summary>Tells whether the front wheels have reached the commanded angle, so that the car may move off.</summary>
internal sealed class SteeringReadiness
{
    /// <summary>The car moves off only when the wheels are this close to the commanded angle, in radians.</summary>
    private const double Tolerance = 0.05;

    /// <summary>A smaller change of the measured angle does not count as turning, in radians.</summary>
    private const double MinMovement = Tolerance / 2;

    /// <summary>Wheels that have not turned for this many seconds will get no closer.</summary>
    private const double SettlingTime = 1;

    /// <summary>
    /// Settled wheels may be off by this further share of the angle. Otherwise a car whose wheels stop short of the
    /// maximum steering angle would never move off.
    /// </summary>
    private const double MaxScaleError = 0.2;

    private double lastAngle = double.NaN;
    private double lastMovedAt;

    public void Observe(double now, double measured)
    {
        var isUnchanged = Math.Abs(measured - lastAngle) < MinMovement;
        if (!isUnchanged)
        {
            lastAngle = measured;
            lastMovedAt = now;
        }
    }

    public bool IsStillSteering(double now, double commanded, double measured)
    {
        var hasSettled = now - lastMovedAt > SettlingTime;
        var scaleAllowance = hasSettled ? MaxScaleError * Math.Abs(commanded) : 0;
        return Math.Abs(commanded - measured) > Tolerance + scaleAllowance;
    }
}
