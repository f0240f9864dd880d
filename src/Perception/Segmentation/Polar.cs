using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Segmentation;

/// <summary>
/// Vectorised conversion to polar coordinates: horizontal range in metres, and bearing in turns, anticlockwise from the
/// x axis, from 0 up to but excluding 1.
/// </summary>
internal static class Polar
{
    /// <summary>In metres. No LiDAR reaches this far, so such a point is corrupt data.</summary>
    public const float MaxRange = 2000;

    /// <summary>Used in place of 1, so that a bearing just below the x axis does not round to a whole turn.</summary>
    private const float AlmostOneTurn = 0.9999999f;

    /// <summary>Added to the divisor, so that the origin does not give 0 / 0.</summary>
    private const float TinyDivisor = 1e-30f;

    // The odd polynomial atan(r) ≈ A1 r + A3 r³ + A5 r⁵ + A7 r⁷, for r from 0 to 1.
    private const float A1 = 0.9992138f;
    private const float A3 = -0.3211750f;
    private const float A5 = 0.1462645f;
    private const float A7 = -0.0389865f;

    /// <summary>Bearings are accurate to 0.01°. A point that is not finite gets a range that is not finite.</summary>
    public static void Convert(ReadOnlySpan<float> x, ReadOnlySpan<float> y, Span<float> ranges, Span<float> bearings)
    {
        var i = 0;
        for (; i <= x.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            var wideX = new Vector<float>(x[i..]);
            var wideY = new Vector<float>(y[i..]);
            Vector.SquareRoot(wideX * wideX + wideY * wideY).CopyTo(ranges[i..]);
            BearingInTurns(wideX, wideY).CopyTo(bearings[i..]);
        }

        // The remainder gets the same arithmetic, so that no result depends on the processor's vector width.
        for (; i < x.Length; i++)
        {
            ranges[i] = MathF.Sqrt(x[i] * x[i] + y[i] * y[i]);
            bearings[i] = BearingInTurns(x[i], y[i]);
        }
    }

    public static float BearingInTurns(float x, float y) =>
        BearingInTurns(new Vector<float>(x), new Vector<float>(y))[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> BearingInTurns(Vector<float> x, Vector<float> y)
    {
        var absX = Vector.Abs(x);
        var absY = Vector.Abs(y);
        var isSteep = Vector.GreaterThan(absY, absX);
        var smaller = Vector.ConditionalSelect(isSteep, absX, absY);
        var larger = Vector.ConditionalSelect(isSteep, absY, absX);
        var ratio = smaller / (larger + new Vector<float>(TinyDivisor));

        // The arctangent in the first octant, by Horner's rule.
        var square = ratio * ratio;
        var higherTerms = ((square * A7 + new Vector<float>(A5)) * square + new Vector<float>(A3)) * square;
        var turns = (higherTerms + new Vector<float>(A1)) * ratio * (1 / MathF.Tau);

        // Mirror it into the point's own octant.
        turns = Vector.ConditionalSelect(isSteep, new Vector<float>(0.25f) - turns, turns);
        var isBehind = Vector.LessThan(x, Vector<float>.Zero);
        turns = Vector.ConditionalSelect(isBehind, new Vector<float>(0.5f) - turns, turns);
        var isToTheRight = Vector.LessThan(y, Vector<float>.Zero);
        return Vector.ConditionalSelect(isToTheRight, new Vector<float>(AlmostOneTurn) - turns, turns);
    }
}
