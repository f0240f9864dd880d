using Tiller.Core.Geometry;

namespace Tiller.Perception.Tracking;

/// <summary>Whether an object has really got somewhere since it was given its velocity.</summary>
internal sealed class MotionConfirmation
{
    /// <summary>In metres: a step of a walker's, and more than a correction of the pose shifts a thing.</summary>
    private const double LeastDistance = 0.6;

    /// <summary>Windows overlap, so one chance proof may be repeated in a sweep or two.</summary>
    private const int LeastProofs = 4;

    private Detection? start;
    private int proofs;

    /// <summary>Notes a proof of motion.</summary>
    /// <param name="from">The first sighting that the proof rests on.</param>
    public void Prove(Detection from)
    {
        start ??= from;
        proofs++;
    }

    public bool HasGotSomewhere(Detection latest, Vec2 velocity) =>
        start is not null
        && proofs >= LeastProofs
        && DisplacementEstimator.Between(start, latest, velocity * (latest.Time - start.Time)).Length > LeastDistance;

    public void Forget() => (start, proofs) = (null, 0);
}
