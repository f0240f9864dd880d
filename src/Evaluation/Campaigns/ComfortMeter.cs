using Tiller.Core.Messages;

namespace Tiller.Evaluation.Campaigns;

/// <summary>What a passenger feels while the car moves, from its true state on every tick.</summary>
internal sealed class ComfortMeter
{
    private const double RestSpeed = 0.05;
    private double lastSideways,
        squaredSideways,
        squaredJerk;
    private long samples;

    /// <summary>RMS, in m/s².</summary>
    public double SidewaysAcceleration => Rms(squaredSideways);

    /// <summary>RMS, in m/s³.</summary>
    public double SidewaysJerk => Rms(squaredJerk);

    public void Observe(double speed, double curvature)
    {
        var sideways = speed * speed * curvature;
        var jerk = (sideways - lastSideways) / Tick.Period;
        lastSideways = sideways;
        if (Math.Abs(speed) >= RestSpeed)
        {
            (squaredSideways, squaredJerk, samples) = (
                squaredSideways + sideways * sideways,
                squaredJerk + jerk * jerk,
                samples + 1
            );
        }
    }

    private double Rms(double squares) => Math.Sqrt(squares / Math.Max(1, samples));
}
