using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Routes.Cleaning;
using Tiller.Core.Vehicles;

namespace Tiller.Core.Tests.Routes;

internal static class Shapes
{
    public static RouteShape For(VehicleSpec car) =>
        new()
        {
            MinRadius = 1 / car.MaxCurvature,
            Wheelbase = car.Wheelbase,
            DefaultLeft = 5,
            DefaultRight = 3,
        };

    public static RouteShape Car { get; } = For(Cars.Ioniq5);

    public static Vec2[] Curve(int count, Func<int, (double X, double Y)> at) =>
        [.. Enumerable.Range(0, count).Select(at).Select(p => new Vec2(p.X, p.Y))];

    public static Vec2[] Corners(params (double X, double Y)[] corners) => Curve(corners.Length, i => corners[i]);

    /// <summary>Anticlockwise from the origin, heading east.</summary>
    public static Vec2[] Circle(double radius, double step, double length) =>
        Curve((int)(length / step) + 1, i =>
            (radius * Math.Sin(i * step / radius), radius * (1 - Math.Cos(i * step / radius)))
        );

    public static Route Clean(Vec2[] points, RouteShape shape = null, List<string> warnings = null) =>
        RouteCleaner.Clean(RawRoute.FromPoints("route", points), shape ?? Car, warning => warnings?.Add(warning));

    public static double MinRadius(this Route route) => 1 / route.Points.Max(point => Math.Abs(point.Curvature));

    public static double DistanceTo(Vec2[] line, Vec2 point) =>
        line.Zip(line.Skip(1)).Min(leg => new Segment(leg.First, leg.Second).DistanceTo(point));
}
