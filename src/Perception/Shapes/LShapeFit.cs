using System.Numerics;
using Tiller.Core.Geometry;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Search-based L-shape fitting. It tries a fixed set of headings, and takes the one at which the points lie closest to
/// faces that are parallel to the box's sides. A car's corners are round and its mirrors stick out, so its hull alone
/// often gives a box with a wrong heading.
/// </summary>
internal static class LShapeFit
{
    /// <summary>
    /// The headings tried in a quarter turn. Each has its own vector lane, so the result does not depend on the vector
    /// width.
    /// </summary>
    public const int Headings = 64;

    /// <summary>In metres. A point this far from a face scores half as much as one on it.</summary>
    public const float HalfWeightDepth = 0.1f;

    /// <summary>
    /// In metres. A face lies at the mean depth of the points within this distance of a side of the box, because a
    /// mirror keeps that side away from the body.
    /// </summary>
    public const float FaceDepth = 0.35f;

    /// <summary>An even sample of at most this many points is scored, which bounds the time.</summary>
    private const int MaxSamples = 64;

    private static readonly float[] Cosines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).X)];
    private static readonly float[] Sines = [.. Enumerable.Range(0, Headings).Select(i => (float)Axis(i).Y)];

    public static Vec2 Axis(int heading) => Vec2.Toward(heading * Math.PI / 2 / Headings);

    public static OrientedBox Box(ReadOnlySpan<CellPoint> points, ReadOnlySpan<Vec2> hull)
    {
        Span<float> scores = stackalloc float[Headings];
        Score(points, hull, scores);
        var best = 0;
        for (var i = 1; i < Headings; i++)
        {
            best = scores[i] > scores[best] ? i : best;
        }

        var axis = Axis(best);
        return Bounds.Of(hull, axis).ToBox(axis);
    }

    /// <summary>The closeness score of each heading: the sum of the inverse distances to the nearest face.</summary>
    public static void Score(ReadOnlySpan<CellPoint> points, ReadOnlySpan<Vec2> hull, Span<float> scores)
    {
        // Map coordinates are too large for floats, so all is relative to one corner.
        var origin = hull[0];
        var stride = (points.Length + MaxSamples - 1) / MaxSamples;
        var sampleCount = (points.Length + stride - 1) / stride;
        Span<(Vector<float> End, Vector<float> Side)> depths = stackalloc (Vector<float>, Vector<float>)[sampleCount];
        for (var heading = 0; heading < Headings; heading += Vector<float>.Count)
        {
            var cos = new Vector<float>(Cosines, heading);
            var sin = new Vector<float>(Sines, heading);

            // The box at each heading.
            var back = Vector<float>.Zero;
            var front = Vector<float>.Zero;
            var right = Vector<float>.Zero;
            var left = Vector<float>.Zero;
            foreach (var corner in hull)
            {
                var x = (float)(corner.X - origin.X);
                var y = (float)(corner.Y - origin.Y);
                var along = cos * x + sin * y;
                var across = cos * y - sin * x;
                back = Vector.MinNative(back, along);
                front = Vector.MaxNative(front, along);
                right = Vector.MinNative(right, across);
                left = Vector.MaxNative(left, across);
            }

            // Each point's depth behind the nearer end and the nearer side. The weights are 1 or 0.
            var endDepthSum = Vector<float>.Zero;
            var sideDepthSum = Vector<float>.Zero;
            var endCount = Vector<float>.Zero;
            var sideCount = Vector<float>.Zero;
            for (var k = 0; k < depths.Length; k++)
            {
                var x = (float)(points[k * stride].Position.X - origin.X);
                var y = (float)(points[k * stride].Position.Y - origin.Y);
                var along = cos * x + sin * y;
                var across = cos * y - sin * x;
                var endDepth = Vector.MinNative(along - back, front - along);
                var sideDepth = Vector.MinNative(across - right, left - across);
                var isOnFace = Vector.LessThan<float>(Vector.MinNative(endDepth, sideDepth), new(FaceDepth));
                var faceWeight = isOnFace & Vector<float>.One;
                var endWeight = Vector.LessThan<float>(endDepth, sideDepth) & faceWeight;
                var sideWeight = faceWeight - endWeight;
                endDepthSum += endDepth * endWeight;
                endCount += endWeight;
                sideDepthSum += sideDepth * sideWeight;
                sideCount += sideWeight;
                depths[k] = (endDepth, sideDepth);
            }

            var endFace = endDepthSum / Vector.MaxNative(endCount, Vector<float>.One);
            var sideFace = sideDepthSum / Vector.MaxNative(sideCount, Vector<float>.One);
            var score = Vector<float>.Zero;
            foreach (var (endDepth, sideDepth) in depths)
            {
                var distance = Vector.MinNative(Vector.Abs(endDepth - endFace), Vector.Abs(sideDepth - sideFace));
                score += Vector<float>.One / (distance + new Vector<float>(HalfWeightDepth));
            }

            score.CopyTo(scores[heading..]);
        }
    }
}
