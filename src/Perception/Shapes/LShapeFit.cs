using System.Numerics;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Boxes an object so that the most spots lie on faces parallel to the box's sides. A car's corners are round and its
/// mirrors stick out, so its hull alone often suggests a box that lies askew.
/// </summary>
internal static class LShapeFit
{
    /// <summary>
    /// The headings tried in a quarter turn. Each has a vector lane to itself, so the vectors' width changes nothing.
    /// </summary>
    public const int Headings = 64;

    /// <summary>A spot this many metres from a face counts half as much as one on it.</summary>
    public const float HalfWeightDepth = 0.1f;

    /// <summary>
    /// A face lies at the mean depth of the spots within this many metres of a side, as a mirror holds the side off.
    /// </summary>
    public const float FaceDepth = 0.35f;

    /// <summary>An even sample of at most this many spots is scored.</summary>
    private const int Sample = 64;

    private static readonly float[] Cosines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).X)];
    private static readonly float[] Sines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).Y)];

    public static Vec2 Axis(int heading) => Vec2.Toward(heading * Math.PI / 2 / Headings);

    public static OrientedBox Box(ReadOnlySpan<CellPoint> spots, ReadOnlySpan<Vec2> hull)
    {
        Span<float> scores = stackalloc float[Headings];
        Score(spots, hull, scores);
        var best = 0;
        for (var i = 1; i < Headings; i++)
        {
            best = scores[i] > scores[best] ? i : best;
        }

        var axis = Axis(best);
        return Bounds.Of(hull, axis).ToBox(axis);
    }

    /// <summary>For each heading, how close the spots lie to the faces.</summary>
    public static void Score(ReadOnlySpan<CellPoint> spots, ReadOnlySpan<Vec2> hull, Span<float> scores)
    {
        var (origin, stride) = (hull[0], (spots.Length + Sample - 1) / Sample);
        Span<(Vector<float> End, Vector<float> Side)> depths =
            stackalloc (Vector<float>, Vector<float>)[(spots.Length + stride - 1) / stride];
        for (var i = 0; i < Headings; i += Vector<float>.Count)
        {
            Vector<float> cos = new(Cosines, i),
                sin = new(Sines, i),
                back = default,
                front = default,
                right = default,
                left = default,
                score = default;
            foreach (var corner in hull)
            {
                float x = (float)(corner.X - origin.X),
                    y = (float)(corner.Y - origin.Y);
                Vector<float> along = cos * x + sin * y,
                    across = cos * y - sin * x;
                (back, front) = (Vector.MinNative(back, along), Vector.MaxNative(front, along));
                (right, left) = (Vector.MinNative(right, across), Vector.MaxNative(left, across));
            }

            Vector<float> endSum = default,
                sideSum = default,
                ends = default,
                sides = default;
            for (var k = 0; k < depths.Length; k++)
            {
                float x = (float)(spots[k * stride].Position.X - origin.X),
                    y = (float)(spots[k * stride].Position.Y - origin.Y);
                Vector<float> along = cos * x + sin * y,
                    across = cos * y - sin * x;
                Vector<float> end = Vector.MinNative(along - back, front - along),
                    side = Vector.MinNative(across - right, left - across);
                var near = Vector.LessThan<float>(Vector.MinNative(end, side), new(FaceDepth)) & Vector<float>.One;
                var atEnd = Vector.LessThan<float>(end, side) & near;
                (endSum, ends) = (endSum + end * atEnd, ends + atEnd);
                (sideSum, sides) = (sideSum + side * (near - atEnd), sides + (near - atEnd));
                depths[k] = (end, side);
            }

            Vector<float> endFace = endSum / Vector.MaxNative(ends, Vector<float>.One),
                sideFace = sideSum / Vector.MaxNative(sides, Vector<float>.One);
            foreach (var (end, side) in depths)
            {
                score +=
                    Vector<float>.One
                    / (
                        Vector.MinNative(Vector.Abs(end - endFace), Vector.Abs(side - sideFace))
                        + new Vector<float>(HalfWeightDepth)
                    );
            }

            score.CopyTo(scores[i..]);
        }
    }
}
