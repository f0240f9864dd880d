namespace Tiller.Planning.Lattice;

/// <summary>A row of the lattice: the offsets at which an edge may end.</summary>
internal sealed class LatticeLayer
{
    /// <summary>The index of its cross-section.</summary>
    public int Section { get; set; }

    public double Station { get; set; }

    /// <summary>From right to left; one of them is zero.</summary>
    public double[] Offsets { get; } = new double[LatticeGrid.OffsetCount];

    /// <summary>The route's, in metres.</summary>
    public double BendRadius { get; set; }

    /// <summary>The offset of the path that the car follows now, if that reaches so far.</summary>
    public double? PreviousOffset { get; set; }
}
