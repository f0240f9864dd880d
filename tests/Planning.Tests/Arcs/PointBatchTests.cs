using Tiller.Core.Geometry;
using Tiller.Planning.Arcs;

namespace Tiller.Planning.Tests.Arcs;

public class PointBatchTests
{
    [Fact]
    public void ABatchAnswersAsThePlainBodyDoes()
    {
        var (random, blocked) = (new Random(7), 0);
        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
        for (var i = 0; i < 20000; i++)
        {
            var (body, margin, length) = (
                new SweptBody(Between(0.4, 4), Between(0.1, 2), Between(0.15, 1)),
                Between(0, 0.6),
                Between(0.1, 6)
            );
            var curvature = (i % 4) switch
            {
                0 => 0,
                1 => Between(-3, 3),
                _ => Between(-0.4, 0.4),
            };
            var pose = new Pose(Between(-50, 50), Between(-50, 50), Between(-3, 3));
            Vec2[] points =
            [
                .. Enumerable.Range(0, random.Next(14)).Select(_ => pose.ToMap(new(Between(-6, 12), Between(-6, 6)))),
            ];
            Vec2[] near =
            [
                .. points
                    .Select(pose.ToLocal)
                    .Where(point =>
                        point.X is > -4 and < 10 && Math.Abs(point.Y) < 3 + 0.3 * Math.Max(body.Rear, point.X)
                    ),
            ];
            var batch = new PointBatch(body, points.Length);
            batch.Gather(points, pose, -4, 10, 3, 0.3);

            var free = body.FreePath(near, curvature, margin) >= length;
            Assert.Equal(free, batch.IsFree(curvature, length, margin));
            Assert.Equal(body.Clearance(near, curvature, length, 2), batch.Clearance(curvature, length, 2));
            blocked += free ? 0 : 1;
        }

        Assert.InRange(blocked, 4000, 16000);
    }
}
