namespace Tiller.Vehicles.Links;

/// <summary>Learns how far the wheels really turn for a command, from the angle that the vehicle reports.</summary>
internal sealed class SteeringGainEstimator
{
    /// <summary>Smaller angles, in radians, are mostly play and noise.</summary>
    private const double MinAngle = 0.02;

    /// <summary>The wheels trail a command by less than this many samples.</summary>
    private const int MaxLag = 20;

    /// <summary>Samples in a row that may oppose the command: about a third of a second at 50 Hz.</summary>
    private const int MaxOpposedSamples = 15;

    /// <summary>Wheels that have come this many radians nearer to the command are slow, and not reversed.</summary>
    private const double MinApproach = 0.005;

    /// <summary>A command is steady if it has varied by less than this share of itself during the lag.</summary>
    private const double SteadyShare = 0.15;

    /// <summary>Of the exponential moving average, for each sample: a memory of about 30 samples.</summary>
    private const double LearningRate = 0.03;

    // The bounds keep a wrong report from changing the steering by much.
    private const double MinGain = 0.6;
    private const double MaxGain = 1.6;

    private readonly Queue<double> recentCommands = new();
    private int opposedSamples;

    /// <summary>The angle toward the command at the start of the present run of opposed samples.</summary>
    private double firstOpposed;

    /// <summary>The reported angle over the commanded one.</summary>
    public double Gain { get; private set; } = 1;

    /// <summary>The wheels keep turning against the command, so the configured sign is wrong.</summary>
    public bool IsReversed => opposedSamples > MaxOpposedSamples;

    /// <param name="sent">The angle that the last command stood for, after dividing by <see cref="Gain"/>.</param>
    /// <param name="reported">The angle in this status.</param>
    public void Observe(double sent, double reported)
    {
        recentCommands.Enqueue(sent);
        if (recentCommands.Count <= MaxLag)
        {
            return;
        }

        recentCommands.Dequeue();
        var lowest = recentCommands.Min();
        var highest = recentCommands.Max();
        var towardCommand = CommonSign(lowest, highest) * reported;
        firstOpposed = opposedSamples == 0 ? towardCommand : firstOpposed;
        var isOnItsWay = towardCommand > firstOpposed + MinApproach;
        opposedSamples = towardCommand < -MinAngle / 2 && !isOnItsWay ? opposedSamples + 1 : 0;

        // Only a steady command separates the gain from the delay.
        var isSteady = highest - lowest < SteadyShare * Math.Abs(sent);
        if (towardCommand > 0 && isSteady)
        {
            var measuredGain = Math.Clamp(reported / recentCommands.Average(), MinGain, MaxGain);
            Gain += LearningRate * (measuredGain - Gain);
        }
    }

    /// <summary>1 if all recent commands were clearly to the left, -1 if to the right, and otherwise 0.</summary>
    private static int CommonSign(double lowest, double highest)
    {
        if (lowest > MinAngle)
        {
            return 1;
        }

        return highest < -MinAngle ? -1 : 0;
    }
}
