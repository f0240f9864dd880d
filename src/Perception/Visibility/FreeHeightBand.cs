namespace Tiller.Perception.Visibility;

/// <summary>
/// The heights around an earlier hit at which beams have since passed. A hit on a top face has no thickness that one
/// beam could pass through. But as the car moves, its beams pass at every height of the band.
/// </summary>
/// <param name="Slices">One bit for each slice of the band that a beam has passed through, lowest first.</param>
internal readonly record struct FreeHeightBand(ushort Slices)
{
    /// <summary>In metres. Farther away, a beam's height is too uncertain to count.</summary>
    public const double MaxRange = 14;

    /// <summary>
    /// In metres. At most two adjacent slices may be missed, so nothing 5 cm thick fits between passes.
    /// </summary>
    private const double SliceHeight = 0.0125;

    /// <summary>Most of the band lies below the hit, where the object's body would be.</summary>
    private const int SlicesBelowHit = 11;

    private const int SlicesAboveHit = 2;
    private const int SliceCount = SlicesBelowHit + SlicesAboveHit;

    /// <summary>Beams have passed so close together that nothing solid is left between them.</summary>
    public bool IsClear
    {
        get
        {
            var missed = ~Slices & ((1 << SliceCount) - 1);
            var threeMissedInARow = missed & (missed >> 1) & (missed >> 2);
            return threeMissedInARow == 0;
        }
    }

    /// <param name="heightAboveHit">Where a beam passed, in metres.</param>
    public FreeHeightBand WithBeam(double heightAboveHit)
    {
        var slice = heightAboveHit / SliceHeight + SlicesBelowHit;
        return slice is >= 0 and < SliceCount ? new((ushort)(Slices | (1 << (int)slice))) : this;
    }

    public FreeHeightBand Union(FreeHeightBand other) => new((ushort)(Slices | other.Slices));
}
