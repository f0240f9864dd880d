using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Runtime.Telemetry;

/// <summary>
/// A course as the lines and polygons that Web/layers.js draws; Web/types.js describes the same shape.
/// </summary>
internal static class CourseDrawing
{
    /// <summary>A road is drawn with chords that stray no further than this from it.</summary>
    private const double ToleranceMetres = 0.005;

    public static object Of(Course course) =>
        new
        {
            course.SpeedLimit,
            Roads = course.Detours.Prepend(course.Route).OfType<Route>().Select(Road),
            course.Areas,
            course.KeepOut,
            Mapped = course.MappedObstacles.Select(obstacle => obstacle.Outline),
            course.Goal,
            Stops = course.Stops.Select(stop => Ends(stop.Line)),
            Signals = course.Signals.Select(Ends),
        };

    public static object Of(VehicleSpec vehicle) =>
        new
        {
            vehicle.Wheelbase,
            vehicle.Nose,
            vehicle.RearOverhang,
            vehicle.Width,
        };

    private static Vec2[] Ends(Segment line) => [line.A, line.B];

    private static object Road(Route route)
    {
        var sections = route
            .Points.Concat(route.Closed ? [route.Points[0]] : [])
            .Select(point =>
                new[] { point.Position, point.Pose.ToMap(new(0, point.Left)), point.Pose.ToMap(new(0, -point.Right)) }
            )
            .ToArray();
        var kept = Thin(sections);
        return new
        {
            Centre = kept.Select(s => s[0]),
            Left = kept.Select(s => s[1]),
            Right = kept.Select(s => s[2]),
        };
    }

    /// <summary>Leaves out the cross-sections that lie on the chords between their neighbours.</summary>
    private static List<Vec2[]> Thin(Vec2[][] sections)
    {
        const int LongestChord = 32;
        bool Fits(int from, int to) =>
            Enumerable
                .Range(from + 1, to - from - 1)
                .All(between =>
                    Enumerable
                        .Range(0, 3)
                        .All(line =>
                            new Segment(sections[from][line], sections[to][line]).DistanceTo(sections[between][line])
                            <= ToleranceMetres
                        )
                );

        List<Vec2[]> kept = [sections[0]];
        for (int from = 0, i = 1; i < sections.Length; i++)
        {
            if (i == sections.Length - 1 || i - from == LongestChord || !Fits(from, i + 1))
            {
                kept.Add(sections[i]);
                from = i;
            }
        }

        return kept;
    }
}
