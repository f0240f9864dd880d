using Tiller.Core.Messages;

namespace Tiller.Host.Pipeline;

/// <summary>
/// The newest message of each channel, for stages that read more than the stream that drives them, and for
/// onlookers. Messages are immutable, so any thread may read without a lock.
/// </summary>
internal sealed class Board
{
    /// <summary>The time of what has not happened yet.</summary>
    public const double Never = double.NegativeInfinity;

    public PoseHistory Poses { get; set; } = PoseHistory.Empty;

    public EgoState? Ego => Poses.Newest;

    /// <summary>When the last sweep was captured. The sweep itself goes back to its pool.</summary>
    public double SweepTime { get; set; } = Never;

    /// <summary>The capture time behind perception's last output, which in a cluster may not be the map in use.</summary>
    public double ObstaclesTime { get; set; } = Never;

    /// <summary>The same for planning.</summary>
    public double PlannedTime { get; set; } = Never;

    /// <summary>The map that planning was given last.</summary>
    public ObstacleMap? Obstacles { get; set; }

    /// <summary>Perception's newest map, for the guard, which does not wait for planning to take it.</summary>
    public ObstacleMap? GuardedMap { get; set; }

    /// <summary>The plan that control follows.</summary>
    public Plan? Plan { get; set; }

    /// <summary>The last word of each traffic signal.</summary>
    public SignalSample[] Signals { get; set; } = [];

    /// <summary>When a person last said that nothing is in the LiDAR's blind zone.</summary>
    public double? AllClearAt { get; set; }

    public SwapRequest? Swap { get; set; }

    /// <summary>Why a stage on another node is backing off.</summary>
    public string? RemoteFailure { get; set; }

    /// <summary>Control's newest output, before the guard has seen it.</summary>
    public ControlOutput? Unguarded { get; set; }

    public ControlOutput? Control { get; set; }

    /// <summary>Takes news of perception on another node. The newest of any node counts, unless the clock has begun again.</summary>
    public void Reported(double sweepTime, double obstaclesTime, double now)
    {
        double Newer(double known, double news) => Math.Max(known > now + 1 ? Never : known, news > now + 1 ? Never : news);
        (SweepTime, ObstaclesTime) = (Newer(SweepTime, sweepTime), Newer(ObstaclesTime, obstaclesTime));
    }
}
