using Tiller.Core.Messages;

namespace Tiller.Host.Pipeline;

/// <summary>
/// The newest message of each channel, for stages that read more than the stream that drives them, and for
/// onlookers. Messages are immutable and each has one writer, so any thread may read without a lock.
/// </summary>
internal sealed class Board
{
    public PoseHistory Poses { get; set; } = PoseHistory.Empty;

    public EgoState? Ego => Poses.Newest;

    /// <summary>When the last sweep was captured. The sweep itself goes back to its pool.</summary>
    public double? SweepTime { get; set; }

    public ObstacleMap? Obstacles { get; set; }

    public Plan? Plan { get; set; }

    public ControlOutput? Control { get; set; }
}
