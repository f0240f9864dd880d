using Tiller.Core.Messages;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Campaigns;

/// <summary>Lateral acceleration and jerk while the car moves, from its true state on every tick.</summary>
internal sealed class ComfortMeter
{
    private double lastAcceleration;
    private double squaredAcceleration;
    private double squaredJerk;
    private long samples;

    /// <summary>RMS, in m/s².</summary>
    public double LateralAcceleration => Rms(squaredAcceleration);

    /// <summary>RMS, in m/s³.</summary>
    public double LateralJerk => Rms(squaredJerk);

    public void Observe(double speed, double curvature)
    {
        var acceleration = speed * speed * curvature;
        var jerk = (acceleration - lastAcceleration) / Tick.Period;
        lastAcceleration = acceleration;
        if (Math.Abs(speed) >= Referee.RestSpeed)
        {
            squaredAcceleration += acceleration * acceleration;
            squaredJerk += jerk * jerk;
            samples++;
        }
    }

    private double Rms(double squares) => Math.Sqrt(squares / Math.Max(1, samples));
}
