namespace Tiller.Perception.Visibility;

/// <summary>
/// The heights, close to one at which something was hit, at which beams have since passed. A hit on a top face shows
/// no thickness for one beam to pass through, but as the car moves its beams sweep the whole band.
/// </summary>
/// <param name="Slices">One bit for each slice of the band, lowest first.</param>
internal readonly record struct FreeHeightBand(ushort Slices)
{
    /// <summary>Beyond this many metres a beam's height is too unsure to count.</summary>
    public const double Range = 14;

    /// <summary>
    /// In metres. Three slices running may not be missed, so nothing 5 cm thick fits between the passes.
    /// </summary>
    private const double SliceHeight = 0.0125;

    /// <summary>Most of the band lies below the hit, where the object's body would be.</summary>
    private const int SliceCount = 13,
        SlicesBelow = 11;

    /// <summary>Beams have passed so close together that nothing solid is left between them.</summary>
    public bool IsClear
    {
        get
        {
            var missed = ~Slices & ((1 << SliceCount) - 1);
            return (missed & (missed >> 1) & (missed >> 2)) == 0;
        }
    }

    /// <param name="offset">How far above the hit a beam passed.</param>
    public FreeHeightBand With(double offset)
    {
        var slice = offset / SliceHeight + SlicesBelow;
        return slice is >= 0 and < SliceCount ? new((ushort)(Slices | (1 << (int)slice))) : this;
    }

    public FreeHeightBand With(FreeHeightBand other) => new((ushort)(Slices | other.Slices));
}
