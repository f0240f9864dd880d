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
    public void Sifting_by_blocks_equals_sifting_one_by_one()
    {
        var band = new HeightFilter(0.25f, 2, 60);
        float[] odd = [0.25f, 2, 0, 3, float.NaN, float.PositiveInfinity];
        for (var count = 0; count < 200; count++)
        {
            float[] height = Many(count, () => random.Next(20) == 0 ? odd[random.Next(odd.Length)] : 1),
                range = Many(count, () => (float)random.Next(62));
            var (ground, plainGround, chosen, plainChosen) = (
                new bool[count],
                new bool[count],
                new int[count],
                new int[count]
            );
            Assert.Equal(
                plainChosen[..band.ApplyScalar(0, height, range, plainGround, plainChosen)],
                chosen[..band.Apply(height, range, ground, chosen)]
            );
            Assert.Equal(plainGround, ground);
        }
    }

    [Fact]
    public void Each_heading_scores_as_it_does_alone()
    {
        var spots = Many(60, () => new CellPoint(new(Within(2) + 30, Within(1)), 0, 1));
        var (hull, scores) = (ConvexHull.Of(spots), new float[LShapeFit.Headings]);
        LShapeFit.Score(spots, hull, scores);
        Assert.All(scores, (score, heading) =>
        {
            var (min, max) = Bounds.Of(hull, LShapeFit.Axis(heading));
            var depths = spots
                .Select(spot => spot.Position.Along(LShapeFit.Axis(heading)))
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
    public void Levelling_is_undone_point_by_point_wherever_a_point_falls_in_a_vector()
    {
        var path = new MotionCompensator(Cars.Ioniq5, new([new EgoState(1, 0, default, 12) { YawRate = 0.4 }]), 1);
        var points = Many(203, () => (X: Within(5), Y: Within(5), Z: Within(2), Offset: Within(0.3f)));
        using var sweep = new Sweep();
        Array.ForEach(points, point => sweep.Add(point.X, point.Y, point.Z, 0, point.Offset));
        path.Deskew(sweep);
        Assert.All(points, (point, i) =>
        {
            using var alone = new Sweep(1);
            alone.Add(point.X, point.Y, point.Z, 0, point.Offset);
            path.Deskew(alone);
            Assert.Equal((alone.X[0], alone.Y[0], point.Z), (sweep.X[i], sweep.Y[i], sweep.Z[i]));
            Assert.Equal(path.IsOnBody(point.X, point.Y), float.IsNaN(sweep.X[i]));
            Assert.True(
                float.IsNaN(sweep.X[i])
                    || path.ToSensor(new(sweep.X[i], sweep.Y[i]), point.Offset).DistanceTo(new Vec2(point.X, point.Y))
                        < 1e-3
            );
        });
    }

    private static T[] Many<T>(int count, Func<T> make) => [.. Enumerable.Range(0, count).Select(_ => make())];

    private float Within(float size) => (random.NextSingle() * 2 - 1) * size;
}
