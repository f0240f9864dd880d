using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Tests;

public class ShapeTests
{
    [Fact]
    public void Pieces_are_convex_and_anticlockwise_and_cover_every_point()
    {
        var random = new Random(2);
        for (var round = 0; round < 200; round++)
        {
            var at = new Vec2(935_000, 1_915_000);
            var points = Enumerable
                .Range(0, random.Next(1, 150))
                .Select(_ => at += new Vec2(random.Next(-2, 3), random.Next(-2, 3)) * 0.15)
                .ToArray();
            var pieces = Split(points, default);
            Assert.All(points, point =>
                Assert.InRange(pieces.Min(piece => Polygon.Distance(piece.Outline, point)), 0, 0.01)
            );
            Assert.All(pieces, piece => Assert.All(piece.Outline, (corner, i) =>
                {
                    Assert.True(piece.Outline.All(other => Polygon.Edge(piece.Outline, i).Side(other) > -1e-6));
                    Assert.InRange(Polygon.Distance(ConvexHull.Box(piece.Outline).Corners(), corner), 0, 1e-6);
                }));
        }
    }

    [Fact]
    public void The_hull_of_a_flat_face_reaches_its_ends_whichever_way_it_faces()
    {
        var random = new Random(4);
        for (var turn = 0; turn < 400; turn++)
        {
            var yaw = turn * Math.Tau / 16;
            var roughness = 0.01 * random.NextDouble();
            var cellPoints = Enumerable
                .Range(0, 16)
                .Select(i => new CellPoint(new Vec2(37 + roughness * random.NextDouble(), 0.12 * i).Rotated(yaw), 0, 1))
                .ToArray();

            var hull = ConvexHull.Of(cellPoints);

            Assert.All(cellPoints, cellPoint => Assert.InRange(Polygon.Distance(hull, cellPoint.Position), 0, 0.005));
        }
    }

    [Theory]
    [InlineData(20, 1.5)]
    [InlineData(3, Math.Tau)]
    public void A_curved_wall_leaves_its_inside_open(double radius, double angle)
    {
        Vec2[] Arc(double r) => [.. Enumerable.Range(0, 400).Select(i => Vec2.Toward(angle * i / 400) * r)];
        var pieces = Split(Arc(radius), default);
        Assert.InRange(pieces.Count, 2, 20);
        Assert.All(Arc(radius - 0.3), inside =>
            Assert.True(pieces.All(piece => Polygon.Distance(piece.Outline, inside) > 0))
        );
    }

    [Fact]
    public void The_box_around_two_faces_of_a_car_lies_along_them()
    {
        var box = ConvexHull.Box([default, new Vec2(4.5, 0).Rotated(0.4), new Vec2(0, 1.8).Rotated(0.4)]);
        Assert.Equal(
            (4.5, 1.8, 0),
            (Math.Round(box.Length, 6), Math.Round(box.Width, 6), Math.Round(Math.Sin(box.Yaw - 0.4), 6))
        );
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(-0.4)]
    public void A_car_with_a_round_corner_and_a_mirror_is_one_shape_along_its_faces(double yaw)
    {
        Vec2[] corners = [new(0, 1.7), new(0, 0.4), new(0.4, 0), new(3, 0), new(3, -0.2), new(3.1, 0), new(4.4, 0)];
        var points = corners.Zip(corners.Skip(1)).SelectMany(side => Trace(side.First, side.Second));
        var box = Assert.Single(Describe(points.Select(point => (point + new Vec2(8, 4)).Rotated(yaw)))).Box;
        Assert.Equal(0, Math.Sin(box.Yaw - yaw), 0.04);
        Assert.Equal(4.4, box.Length, 0.1);
    }

    [Fact]
    public void A_corner_of_a_cars_size_that_the_sensor_looks_into_stays_open()
    {
        var shapes = Describe([.. Trace(new(8, 6), new(12, 6)), .. Trace(new(12, 6), new(12, 4))]);
        Assert.All(shapes, shape => Assert.False(Polygon.Contains(shape.Outline, new(11, 5.3))));
    }

    [Fact]
    public void A_roof_inside_a_cars_box_joins_the_car_and_a_pedestrian_beside_it_does_not()
    {
        var shapes = Describe([.. Trace(new(8, 4), new(12.4, 4)), .. Trace(new(8, 4), new(8, 5.8))]);
        Vec2[] roof = [new(11, 4.6), new(11, 5.5)];
        Vec2[] pedestrian = [new(10, 6), new(10.3, 6.1)];
        shapes.AddRange(
            new(1, roof, ConvexHull.Box(roof), 1.4f, 1.5f),
            new(2, pedestrian, ConvexHull.Box(pedestrian), 0, 1.8f)
        );
        var merged = FragmentMerger.Merge(shapes, [0]);
        Assert.Equal([(0, 1.5), (2, 1.8)], merged.Select(shape => (shape.Id, Math.Round(shape.Top, 2))));
        Assert.All(roof, corner => Assert.Equal(0, Polygon.Distance(merged[0].Outline, corner), 1e-9));
    }

    [Fact]
    public void Fast_bearings_agree_with_the_arctangent()
    {
        var points = Enumerable.Range(0, 3601).Select(i => Vec2.Toward(i * Math.Tau / 3600) * 30).ToArray();
        var range = new float[points.Length];
        var turn = new float[points.Length];
        Polar.Convert(
            Array.ConvertAll(points, point => (float)point.X),
            Array.ConvertAll(points, point => (float)point.Y),
            range,
            turn
        );
        Assert.All(points, (point, i) =>
            Assert.InRange(Math.Abs(Angle.Wrap(turn[i] * Math.Tau - point.Bearing)), 0, double.DegreesToRadians(0.01))
        );
        Assert.All(turn, value => Assert.True(value is >= 0 and < 1));
        Assert.All(range, value => Assert.Equal(30, value, 0.001));
    }

    private static IEnumerable<Vec2> Trace(Vec2 from, Vec2 to) =>
        Enumerable
            .Range(0, (int)(from.DistanceTo(to) / 0.05) + 1)
            .Select(i => Vec2.Lerp(from, to, i * 0.05 / from.DistanceTo(to)));

    private static List<Obstacle> Describe(IEnumerable<Vec2> points)
    {
        List<Obstacle> shapes = [];
        new ConvexDecomposer(Cars.Ioniq5.Width).AddShapes(
            0,
            points.Select(point => new CellPoint(point, 0, 1)).ToArray(),
            default,
            shapes
        );
        return shapes;
    }

    private static List<ConvexPiece> Split(Vec2[] points, Vec2 viewpoint) =>
        new ConvexDecomposer(Cars.Ioniq5.Width).Split(
            Array.ConvertAll(points, point => new CellPoint(point, 0, 1)),
            viewpoint
        );
}
