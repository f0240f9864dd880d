using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Tiller.Perception.Segmentation;

/// <summary>A pass-through filter that selects the points that may be obstacles. All values are in metres.</summary>
/// <param name="Floor">A point at or below this height above the ground is ground.</param>
/// <param name="Ceiling">A point above this height is left out.</param>
/// <param name="MaxRange">A point beyond this horizontal range is left out.</param>
internal readonly record struct HeightFilter(float Floor, float Ceiling, float MaxRange)
{
    /// <summary>A 128-bit vector holds one byte for each of this many points.</summary>
    private const int BlockSize = 16;

    /// <summary>The highest bit of a point's byte, which a single instruction gathers for a whole block.</summary>
    private const uint SelectedBit = 0x80;

    public bool Passes(float height, float range) => height > Floor && height <= Ceiling && range <= MaxRange;

    /// <summary>Flags the ground points, and lists the indices of the points that pass.</summary>
    /// <returns>How many were listed.</returns>
    public int Apply(ReadOnlySpan<float> heights, ReadOnlySpan<float> ranges, Span<bool> isGround, Span<int> selected)
    {
        var count = 0;
        var i = 0;
        for (; i <= heights.Length - BlockSize; i += BlockSize)
        {
            var (groundFlags, selectedMask) = ClassifyBlock(heights.Slice(i, BlockSize), ranges.Slice(i, BlockSize));
            groundFlags.CopyTo(MemoryMarshal.AsBytes(isGround)[i..]);
            if (selectedMask == ushort.MaxValue)
            {
                for (var lane = 0; lane < BlockSize; lane += Vector128<int>.Count)
                {
                    (Vector128<int>.Indices + Vector128.Create(i + lane)).CopyTo(selected[(count + lane)..]);
                }

                count += BlockSize;
                continue;
            }

            // Each round takes the lowest set bit and clears it.
            for (; selectedMask != 0; selectedMask &= selectedMask - 1)
            {
                selected[count++] = i + BitOperations.TrailingZeroCount(selectedMask);
            }
        }

        return count + ApplyScalar(i, heights, ranges, isGround, selected[count..]);
    }

    /// <summary>The scalar version of <see cref="Apply"/>, from a given point on.</summary>
    public int ApplyScalar(
        int first,
        ReadOnlySpan<float> heights,
        ReadOnlySpan<float> ranges,
        Span<bool> isGround,
        Span<int> selected
    )
    {
        var count = 0;
        for (var i = first; i < heights.Length; i++)
        {
            isGround[i] = heights[i] <= Floor;
            if (Passes(heights[i], ranges[i]))
            {
                selected[count++] = i;
            }
        }

        return count;
    }

    /// <returns>A byte for each point, which is 1 for ground, and a bit for each point that passes.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector128<byte> GroundFlags, uint SelectedMask) ClassifyBlock(
        ReadOnlySpan<float> heights,
        ReadOnlySpan<float> ranges
    )
    {
        var firstHalf = Vector128.Narrow(ClassifyFour(heights, ranges), ClassifyFour(heights[4..], ranges[4..]));
        var secondHalf = Vector128.Narrow(
            ClassifyFour(heights[8..], ranges[8..]),
            ClassifyFour(heights[12..], ranges[12..])
        );
        var classes = Vector128.Narrow(firstHalf, secondHalf);
        return (classes & Vector128<byte>.One, classes.ExtractMostSignificantBits());
    }

    /// <returns>For each of four points: 1 for ground, <see cref="SelectedBit"/> if it passes, or else 0.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<uint> ClassifyFour(ReadOnlySpan<float> heights, ReadOnlySpan<float> ranges)
    {
        var height = Vector128.Create(heights);
        var isGround = Vector128.LessThanOrEqual(height, Vector128.Create(Floor));
        var isUnderCeiling = Vector128.LessThanOrEqual(height, Vector128.Create(Ceiling));
        var isInRange = Vector128.LessThanOrEqual(Vector128.Create(ranges), Vector128.Create(MaxRange));
        var passes = Vector128.AndNot(isUnderCeiling & isInRange, isGround);
        return (isGround.AsUInt32() & Vector128<uint>.One) | (passes.AsUInt32() & Vector128.Create(SelectedBit));
    }
}
