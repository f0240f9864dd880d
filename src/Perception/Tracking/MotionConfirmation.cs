using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Confirms that an object has really travelled since it was given its velocity. Planning is cautious for many seconds
/// about an object that has moved, so this is stricter than the test for a velocity.
/// </summary>
internal sealed class MotionConfirmation
{
    /// <summary>In metres: one step of a pedestrian, and more than a correction of the pose moves an object.</summary>
    private const double MinDistance = 0.6;

    /// <summary>Windows overlap, so one false result may be repeated in the next scan or two.</summary>
    private const int MinScansWithEvidence = 4;

    private Detection? start;
    private int scansWithEvidence;

    /// <param name="windowStart">The first detection that this scan's evidence of motion is based on.</param>
    public void AddEvidence(Detection windowStart)
    {
        start ??= windowStart;
        scansWithEvidence++;
    }

    public bool IsConfirmed(Detection latest, Vec2 velocity)
    {
        if (start is null || scansWithEvidence < MinScansWithEvidence)
        {
            return false;
        }

        var expected = velocity * (latest.Time - start.Time);
        return DisplacementEstimator.Between(start, latest, expected).Length > MinDistance;
    }

    public void Reset()
    {
        start = null;
        scansWithEvidence = 0;
    }
}
