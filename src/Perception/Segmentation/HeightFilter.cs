using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Tiller.Perception.Segmentation;

/// <summary>Where obstacles are looked for: above a floor, up to a ceiling, and out to a range.</summary>
internal readonly record struct HeightFilter(float Floor, float Ceiling, float Reach)
{
    private const int Block = 16;

    /// <summary>Marks the points at or below the floor, and lists those within the band.</summary>
    /// <returns>How many were listed.</returns>
    public int Apply(ReadOnlySpan<float> height, ReadOnlySpan<float> range, Span<bool> isGround, Span<int> chosen)
    {
        var (count, i) = (0, 0);
        for (; i <= height.Length - Block; i += Block)
        {
            var (ground, within) = Compare(height.Slice(i, Block), range.Slice(i, Block));
            ground.CopyTo(MemoryMarshal.AsBytes(isGround)[i..]);
            if (within == ushort.MaxValue)
            {
                for (var lane = 0; lane < Block; lane += Vector128<int>.Count)
                {
                    (Vector128<int>.Indices + Vector128.Create(i + lane)).CopyTo(chosen[(count + lane)..]);
                }

                count += Block;
                continue;
            }

            for (; within != 0; within &= within - 1)
            {
                chosen[count++] = i + BitOperations.TrailingZeroCount(within);
            }
        }

        return count + ApplyScalar(i, height, range, isGround, chosen[count..]);
    }

    /// <summary>The plain version of <see cref="Apply"/>, from a given point on.</summary>
    public int ApplyScalar(
        int first,
        ReadOnlySpan<float> height,
        ReadOnlySpan<float> range,
        Span<bool> isGround,
        Span<int> chosen
    )
    {
        var count = 0;
        for (var i = first; i < height.Length; i++)
        {
            isGround[i] = height[i] <= Floor;
            if (height[i] > Floor && height[i] <= Ceiling && range[i] <= Reach)
            {
                chosen[count++] = i;
            }
        }

        return count;
    }

    /// <returns>A byte for each point that is ground, and a bit for each that is within the band.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (Vector128<byte> Ground, uint Within) Compare(ReadOnlySpan<float> height, ReadOnlySpan<float> range)
    {
        var front = Vector128.Narrow(Classify(height, range), Classify(height[4..], range[4..]));
        var back = Vector128.Narrow(Classify(height[8..], range[8..]), Classify(height[12..], range[12..]));
        var classes = Vector128.Narrow(front, back);
        return (classes & Vector128<byte>.One, classes.ExtractMostSignificantBits());
    }

    /// <returns>For four points: the lowest bit of a byte for ground, and the highest for the band.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<uint> Classify(ReadOnlySpan<float> heights, ReadOnlySpan<float> ranges)
    {
        var height = Vector128.Create(heights);
        var ground = Vector128.LessThanOrEqual(height, Vector128.Create(Floor));
        var near =
            Vector128.LessThanOrEqual(height, Vector128.Create(Ceiling))
            & Vector128.LessThanOrEqual(Vector128.Create(ranges), Vector128.Create(Reach));
        return ground.AsUInt32() & Vector128<uint>.One
            | Vector128.AndNot(near, ground).AsUInt32() & Vector128.Create(0x80u);
    }
}
