namespace Tiller.Perception.Segmentation;

/// <summary>
/// How wrong a height above the ground may be, by the range at which it was measured. Far away, the beams meet the
/// ground seldom or not at all, so it is guessed from the nearer ground. The more the ground has been seen to bend, the
/// worse that guess is: a branch beyond a crest can look like a bar, and a slope like a box.
/// </summary>
/// <param name="sensorHeight">In metres above the road.</param>
/// <param name="floor">In metres. What is no higher is ground.</param>
/// <param name="ceiling">In metres. What is higher is overhead. Infinite for a sensor that measures no heights.</param>
internal sealed class HeightUncertainty(double sensorHeight, double floor, double ceiling)
{
    /// <summary>
    /// In sensor heights. Within this range the beams meet the ground often enough to follow any hill.
    /// </summary>
    private const double DenseRange = 9;

    /// <summary>The error for each metre of range on flat ground, from the error of the ground's slope.</summary>
    private const double SlopeError = 0.003;

    /// <summary>In metres. A bend that was seen is forgotten over this much driving, as hills come in ranges.</summary>
    private const double MemoryDistance = 150;

    /// <summary>
    /// A scan gives the mean bend over some 30 m and many directions. The way ahead may bend this much more.
    /// </summary>
    private const double SharpestBendFactor = 2;

    /// <summary>In 1/m. The sharpest bend of the ground that has lately been seen.</summary>
    private double curvature;

    /// <param name="seenCurvature">In the newest scan.</param>
    /// <param name="travel">Metres since the scan before.</param>
    public void Update(double seenCurvature, double travel) =>
        curvature = Math.Max(seenCurvature, curvature * Math.Exp(-travel / MemoryDistance));

    /// <summary>In metres. The part of the error that comes from the bending of the ground.</summary>
    public double BendError(double range)
    {
        var guessed = Math.Max(0, range - DenseRange * sensorHeight);
        return SharpestBendFactor * curvature / 2 * guessed * guessed;
    }

    /// <summary>Whether all that was hit between two heights may really be ground, or may all be overhead.</summary>
    public bool IsDoubtful(double bottom, double top, double range) =>
        MayBeGround(top, range) || MayBeOverhead(bottom, range);

    public bool MayBeGround(double top, double range) => double.IsFinite(ceiling) && top - Error(range) < floor;

    public bool MayBeOverhead(double bottom, double range) => bottom + Error(range) > ceiling;

    private double Error(double range) => SlopeError * range + BendError(range);
}
