using System.Numerics;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Boxes an object so that the most spots lie on the box's sides. A car's corners are round and its mirrors stick out,
/// so its hull alone often suggests a box that lies askew.
/// </summary>
internal static class FaceFit
{
    /// <summary>The headings tried in a quarter turn. Each has a vector lane to itself, so the vectors' width changes nothing.</summary>
    public const int Headings = 64;

    /// <summary>A spot this many metres inside the box counts half as much as one on its side.</summary>
    public const float HalfWeightDepth = 0.1f;

    private static readonly float[] Cosines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).X)];
    private static readonly float[] Sines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).Y)];

    public static Vec2 Axis(int heading) => Vec2.Toward(heading * Math.PI / 2 / Headings);

    public static OrientedBox Box(ReadOnlySpan<Spot> spots, ReadOnlySpan<Vec2> hull)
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

    /// <summary>For each heading, how close the spots lie to the sides of the box round the hull.</summary>
    public static void Score(ReadOnlySpan<Spot> spots, ReadOnlySpan<Vec2> hull, Span<float> scores)
    {
        var origin = hull[0];
        for (var i = 0; i < Headings; i += Vector<float>.Count)
        {
            Vector<float> cos = new(Cosines, i), sin = new(Sines, i), back = default, front = default, right = default, left = default, score = default;
            foreach (var corner in hull)
            {
                float x = (float)(corner.X - origin.X), y = (float)(corner.Y - origin.Y);
                Vector<float> along = cos * x + sin * y, across = cos * y - sin * x;
                (back, front) = (Vector.MinNative(back, along), Vector.MaxNative(front, along));
                (right, left) = (Vector.MinNative(right, across), Vector.MaxNative(left, across));
            }

            foreach (ref readonly var spot in spots)
            {
                float x = (float)(spot.Position.X - origin.X), y = (float)(spot.Position.Y - origin.Y);
                Vector<float> along = cos * x + sin * y, across = cos * y - sin * x;
                var depth = Vector.MinNative(Vector.MinNative(along - back, front - along), Vector.MinNative(across - right, left - across));
                score += Vector<float>.One / (depth + new Vector<float>(HalfWeightDepth));
            }

            score.CopyTo(scores[i..]);
        }
    }
}
