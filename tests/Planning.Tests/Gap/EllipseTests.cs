using Tiller.Core.Geometry;
using Tiller.Planning.Gap;

namespace Tiller.Planning.Tests.Gap;

public class EllipseTests
{
    private readonly Random random = new(5);

    [Fact]
    public void The_evolute_distance_agrees_with_brute_force()
    {
        foreach (var (ellipse, eye) in Cases(2000))
        {
            Assert.Equal(BruteDistance(ellipse, eye), ellipse.Nearest(eye).DistanceTo(eye), 1e-3);
        }
    }

    [Theory]
    [InlineData(7, 0, 3)]
    [InlineData(-7, 0, 3)]
    [InlineData(0, 3, 2)]
    [InlineData(4, 0, 0)]
    public void On_an_axis_the_distance_is_to_the_vertex(double x, double y, double distance) =>
        Assert.Equal(distance, new Ellipse(default, new(1, 0), 4, 1).Nearest(new(x, y)).DistanceTo(new(x, y)), 1e-6);

    [Fact]
    public void A_circle_covers_the_arcsine_of_its_grown_radius_over_its_distance()
    {
        var circle = new Ellipse(Vec2.Toward(0.3) * 10, new(1, 0), 1, 1);

        Assert.Equal(0.3 + Math.Asin(0.25), circle.Tangent(default, circle.Nearest(default), 1.5, 1).Bearing, 1e-6);
        Assert.Equal(0.3 - Math.Asin(0.25), circle.Tangent(default, circle.Nearest(default), 1.5, -1).Bearing, 1e-6);
    }

    [Fact]
    public void A_tangent_passes_the_rim_at_the_growth()
    {
        foreach (var (ellipse, eye) in Cases(500).Where(each => BruteDistance(each.Ellipse, each.Eye) > 1.5))
        {
            var side = random.Next(2) * 2 - 1;
            var sight = Vec2.Toward(ellipse.Tangent(eye, ellipse.Nearest(eye), 1.5, side).Bearing);

            Assert.Equal(
                1.5,
                Enumerable.Range(0, 720).Min(i => -side * sight.Cross(Rim(ellipse, i * Math.Tau / 720) - eye)),
                0.01
            );
        }
    }

    [Theory]
    [InlineData(1.5)]
    [InlineData(0.5)]
    public void From_too_near_or_inside_it_covers_the_half_plane_that_faces_it(double offset)
    {
        var (ellipse, eye) = (new Ellipse(default, new(1, 0), 4, 1), new Vec2(0, offset));

        Assert.Equal(0, ellipse.Tangent(eye, ellipse.Nearest(eye), 1, 1).Bearing, 1e-3);
    }

    [Fact]
    public void A_compact_box_is_a_circle_and_a_long_one_an_ellipse()
    {
        static Ellipse Round(double length, double width) =>
            Ellipse.Enclosing(new OrientedBox(new(3, 4), 1, length, width).Corners(), Vec2.Toward(1));

        Assert.Equal(Math.Sqrt(2.44) / 2, Round(1.2, 1).A, 1e-9);
        Assert.Equal(Round(1.2, 1).A, Round(1.2, 1).B);
        Assert.Equal(4.5 / Math.Sqrt(2), Round(4.5, 1.8).A, 1e-9);
        Assert.Equal(1.8 / Math.Sqrt(2), Round(4.5, 1.8).B, 1e-9);
    }

    [Fact]
    public void The_fitted_shape_holds_every_point()
    {
        for (var i = 0; i < 500; i++)
        {
            Vec2[] points =
            [
                .. Enumerable.Range(0, 1 + i % 7).Select(_ => new Vec2(5 * random.NextDouble(), random.NextDouble())),
            ];
            var shape = Ellipse.Enclosing(points, Vec2.Toward(7 * random.NextDouble()));

            Assert.All(points, point => Assert.True(shape.Contains(Vec2.Lerp(point, shape.Centre, 1e-9))));
        }
    }

    private static Vec2 Rim(Ellipse ellipse, double t) =>
        ellipse.Centre + ellipse.Axis * (ellipse.A * Math.Cos(t)) + ellipse.Axis.Left * (ellipse.B * Math.Sin(t));

    /// <summary>
    /// Samples each quarter of the rim, then ever more finely round its best sample: the two sides of a thin ellipse
    /// are nearly as near.
    /// </summary>
    private static double BruteDistance(Ellipse ellipse, Vec2 eye) =>
        Enumerable
            .Range(0, 4)
            .Min(quarter =>
            {
                var best = (quarter + 0.5) * Math.PI / 2;
                for (var step = Math.PI / 80; step > 1e-6; step /= 10)
                {
                    best = Enumerable
                        .Range(-20, 41)
                        .Select(i => best + i * step)
                        .MinBy(t => Rim(ellipse, t).DistanceTo(eye));
                }

                return Rim(ellipse, best).DistanceTo(eye);
            });

    /// <summary>From circles to slivers, either way round, seen from 1 cm to 50 m off.</summary>
    private IEnumerable<(Ellipse Ellipse, Vec2 Eye)> Cases(int count)
    {
        double Between(double least, double most) => least * Math.Pow(most / least, random.NextDouble());
        for (var i = 0; i < count; i++)
        {
            var a = Between(0.005, 8);
            var ellipse = new Ellipse(
                new(Between(1, 500), -Between(1, 5)),
                Vec2.Toward(7 * random.NextDouble()),
                a,
                i % 10 == 0 ? a : Between(0.005, 8)
            );
            var outward = Vec2.Toward(7 * random.NextDouble());
            var rim = i % 2 == 0 ? ellipse.Furthest(outward) : Rim(ellipse, 7 * random.NextDouble());
            var eye = rim + outward * Between(0.01, 50);
            if (!ellipse.Contains(eye))
            {
                yield return (ellipse, eye);
            }
        }
    }
}
