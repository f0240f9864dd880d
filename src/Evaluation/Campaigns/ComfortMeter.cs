using Tiller.Core.Messages;
using Tiller.Simulation.Verdicts;

namespace Tiller.Evaluation.Campaigns;

/// <summary>
/// Lateral acceleration, jerk and hard braking while the car moves, from its true state on every tick.
/// </summary>
internal sealed class ComfortMeter
{
    /// <summary>In m/s². Passengers take more than this for a sudden stop.</summary>
    private const double HardDeceleration = 2;

    /// <summary>In m/s². A hard braking has ended when the car slows by less than this.</summary>
    private const double ReleasedDeceleration = 0.5;

    private double? lastSpeed;
    private bool isBrakingHard;
    private double lastAcceleration;
    private double squaredAcceleration;
    private double squaredJerk;
    private long samples;

    /// <summary>RMS, in m/s².</summary>
    public double LateralAcceleration => Rms(squaredAcceleration);

    /// <summary>RMS, in m/s³.</summary>
    public double LateralJerk => Rms(squaredJerk);

    /// <summary>How often the car began to slow by more than 2 m/s², for whatever reason.</summary>
    public int HardBrakings { get; private set; }

    public void Observe(double speed, double curvature)
    {
        CountBraking(Math.Abs(speed));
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

    private void CountBraking(double speed)
    {
        var deceleration = ((lastSpeed ?? speed) - speed) / Tick.Period;
        lastSpeed = speed;
        var wasBrakingHard = isBrakingHard;
        isBrakingHard = deceleration > (wasBrakingHard ? ReleasedDeceleration : HardDeceleration);
        HardBrakings += isBrakingHard && !wasBrakingHard ? 1 : 0;
    }

    private double Rms(double squares) => Math.Sqrt(squares / Math.Max(1, samples));
}
