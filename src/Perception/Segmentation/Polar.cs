using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Segmentation;

/// <summary>Level ranges, and bearings in turns from 0 up to but excluding 1, anticlockwise from the x axis.</summary>
internal static class Polar
{
    /// <summary>No LiDAR reaches this many metres: such a point is damage.</summary>
    public const float MaxRange = 2000;

    private const float AlmostOne = 0.9999999f;

    /// <summary>Bearings are good to 0.01°. A point that is not finite gets a range that is not finite.</summary>
    public static void Convert(ReadOnlySpan<float> x, ReadOnlySpan<float> y, Span<float> range, Span<float> turn)
    {
        var i = 0;
        for (; i <= x.Length - Vector<float>.Count; i += Vector<float>.Count)
        {
            Vector<float> wideX = new(x[i..]),
                wideY = new(y[i..]);
            Vector.SquareRoot(wideX * wideX + wideY * wideY).CopyTo(range[i..]);
            Turn(wideX, wideY).CopyTo(turn[i..]);
        }

        // The same arithmetic for the last few, so that no result depends on the machine's vector width.
        for (; i < x.Length; i++)
        {
            (range[i], turn[i]) = (MathF.Sqrt(x[i] * x[i] + y[i] * y[i]), Turn(x[i], y[i]));
        }
    }

    public static float Turn(float x, float y) => Turn(new Vector<float>(x), new Vector<float>(y))[0];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Turn(Vector<float> x, Vector<float> y)
    {
        Vector<float> absX = Vector.Abs(x),
            absY = Vector.Abs(y);
        var steep = Vector.GreaterThan(absY, absX);
        var ratio =
            Vector.ConditionalSelect(steep, absX, absY)
            / (Vector.ConditionalSelect(steep, absY, absX) + new Vector<float>(1e-30f));

        // A polynomial for the arctangent in the first octant, which is then mirrored into the right one.
        var square = ratio * ratio;
        var series =
            ((square * -0.0389865f + new Vector<float>(0.1462645f)) * square - new Vector<float>(0.3211750f)) * square;
        var turn = (series + new Vector<float>(0.9992138f)) * ratio * (1 / MathF.Tau);
        turn = Vector.ConditionalSelect(steep, new Vector<float>(0.25f) - turn, turn);
        turn = Vector.ConditionalSelect(Vector.LessThan(x, Vector<float>.Zero), new Vector<float>(0.5f) - turn, turn);
        return Vector.ConditionalSelect(
            Vector.LessThan(y, Vector<float>.Zero),
            new Vector<float>(AlmostOne) - turn,
            turn
        );
    }
}
