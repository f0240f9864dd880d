using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Tests;

/// <summary>Each vectorised step against plain arithmetic on one point at a time.</summary>
public class VectorisationTests
{
    private readonly Random random = new(5);

    [Fact]
    public void The_vectorised_height_filter_equals_the_scalar_one()
    {
        var filter = new HeightFilter(0.25f, 2, 60);
        float[] odd = [0.25f, 2, 0, 3, float.NaN, float.PositiveInfinity];
        for (var count = 0; count < 200; count++)
        {
            var height = Many(count, () => random.Next(20) == 0 ? odd[random.Next(odd.Length)] : 1);
            var range = Many(count, () => (float)random.Next(62));
            var ground = new bool[count];
            var plainGround = new bool[count];
            var chosen = new int[count];
            var plainChosen = new int[count];
            Assert.Equal(
                plainChosen[..filter.ApplyScalar(0, height, range, plainGround, plainChosen)],
                chosen[..filter.Apply(height, range, ground, chosen)]
            );
            Assert.Equal(plainGround, ground);
        }
    }

    [Fact]
    public void Each_heading_scores_as_it_does_alone()
    {
        var cellPoints = Many(60, () => new CellPoint(new(Within(2) + 30, Within(1)), 0, 1));
        var hull = ConvexHull.Of(cellPoints);
        var scores = new float[LShapeFit.Headings];
        LShapeFit.Score(cellPoints, hull, scores);
        Assert.All(scores, (score, heading) =>
        {
            var (min, max) = Bounds.Of(hull, LShapeFit.Axis(heading));
            var depths = cellPoints
                .Select(cellPoint => cellPoint.Position.Along(LShapeFit.Axis(heading)))
                .Select(at => (End: Math.Min(at.X - min.X, max.X - at.X), Side: Math.Min(at.Y - min.Y, max.Y - at.Y)))
                .ToArray();
            static double Face(IEnumerable<double> nearest) =>
                nearest.Where(depth => depth < LShapeFit.FaceDepth).DefaultIfEmpty().Average();
            var end = Face(depths.Where(depth => depth.End < depth.Side).Select(depth => depth.End));
            var side = Face(depths.Where(depth => depth.End >= depth.Side).Select(depth => depth.Side));
            Assert.Equal(
                depths.Sum(depth =>
                    1 / (Math.Min(Math.Abs(depth.End - end), Math.Abs(depth.Side - side)) + LShapeFit.HalfWeightDepth)
                ),
                score,
                0.05
            );
        });
    }

    [Fact]
    public void Deskewing_is_invertible_and_the_same_in_every_vector_lane()
    {
        var motion = new MotionCompensator(Cars.Ioniq5, new([new EgoState(1, 0, default, 12) { YawRate = 0.4 }]), 1);
        var points = Many(203, () => (X: Within(5), Y: Within(5), Z: Within(2), Offset: Within(0.3f)));
        using var sweep = new Sweep();
        Array.ForEach(points, point => sweep.Add(point.X, point.Y, point.Z, 0, point.Offset));
        motion.Deskew(sweep);
        Assert.All(points, (point, i) =>
        {
            using var alone = new Sweep(1);
            alone.Add(point.X, point.Y, point.Z, 0, point.Offset);
            motion.Deskew(alone);
            Assert.Equal((alone.X[0], alone.Y[0], point.Z), (sweep.X[i], sweep.Y[i], sweep.Z[i]));
            Assert.Equal(motion.IsOnBody(point.X, point.Y), float.IsNaN(sweep.X[i]));
            Assert.True(
                float.IsNaN(sweep.X[i])
                    || motion.ToSensor(new(sweep.X[i], sweep.Y[i]), point.Offset).DistanceTo(new Vec2(point.X, point.Y))
                        < 1e-3
            );
        });
    }

    private static T[] Many<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];

    private float Within(float size) => (random.NextSingle() * 2 - 1) * size;
}
