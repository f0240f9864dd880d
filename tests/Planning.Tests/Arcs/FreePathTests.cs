using Tiller.Core.Geometry;
using Tiller.Planning.Arcs;

namespace Tiller.Planning.Tests.Arcs;

public class FreePathTests
{
    private const double Step = 0.004,
        Far = 12;

    [Theory]
    [InlineData(1)]
    [InlineData(-1)]
    public void TheFreePathIsWhereASteppedBodyFirstTouchesThePoint(int direction)
    {
        var (random, hits) = (new Random(5), 0);
        double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());
        for (var i = 0; i < 2000; i++)
        {
            var (body, margin) = (new SweptBody(Between(0.4, 4), Between(0.1, 2), Between(0.15, 1)), Between(0, 0.3));
            var curvature = (i % 4) switch
            {
                0 => 0,
                1 => Between(-3, 3),
                _ => Between(-0.4, 0.4),
            };
            Vec2[] point = [new(Between(-6, 6), Between(-3, 3))];
            double Gap(double distance)
            {
                var local = new Arc(default, curvature, direction * distance).End.ToLocal(point[0]);
                return Math.Max(
                        Math.Abs(local.Y) - body.HalfWidth,
                        Math.Max(local.X - body.Front, -local.X - body.Rear)
                    ) - margin;
            }

            if (Gap(0) <= 0)
            {
                continue;
            }

            var free =
                direction > 0
                    ? body.FreePath(point, curvature, margin)
                    : body.FreePathInReverse(point, curvature, margin);
            for (var distance = 0.0; distance < Math.Min(free, Far); distance += Step)
            {
                Assert.True(Gap(distance) > -1e-5);
            }

            if (free < Far)
            {
                Assert.Equal(0, Gap(free), 1e-5);
                hits++;
            }
        }

        Assert.InRange(hits, 200, 1800);
    }

    [Fact]
    public void TheRearCornerSwingsIntoAPointBesideIt()
    {
        var body = new SweptBody(3.8, 1.5, 0.9);
        Vec2[] point = [new(-0.5, -1)];
        Assert.InRange(body.FreePath(point, 0.25, 0), 0.01, 1);
        Assert.Equal(double.PositiveInfinity, body.FreePath(point, 0, 0));
    }

    [Fact]
    public void TheClearanceOfAStraightIsTheGapBesideTheBody() =>
        Assert.Equal(
            0.6,
            new SweptBody(3.8, 0.8, 0.9).Clearance([new(6, -1.5), new(20, 1), new(-3, 1)], 0, 5, 2),
            1e-4
        );
}
