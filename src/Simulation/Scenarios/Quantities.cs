using Tiller.Core.Geometry;

namespace Tiller.Simulation.Scenarios;

/// <summary>The kinds of value in a scenario file, each with its range. Positions come out less an origin.</summary>
internal static class Quantities
{
    public const double MaxSeconds = 1e6;

    /// <summary>A double still resolves 0.1 mm this far out.</summary>
    private const double MaxCoordinate = 1e11;

    private const int MaxCorners = 1000;

    public static double Seconds(this JsonField field) => field.Number(0, MaxSeconds);

    public static double Size(this JsonField field) => field.Number(0.001, 10_000);

    /// <summary>Two turns either way: more than that is almost surely in degrees.</summary>
    public static double Yaw(this JsonField field)
    {
        var yaw = field.Number(double.MinValue, double.MaxValue);
        return Math.Abs(yaw) <= 2 * Math.Tau
            ? Angle.Wrap(yaw)
            : throw field.Error("is more than two turns; angles are in radians, not degrees");
    }

    public static Vec2 Position(JsonField x, JsonField y, Vec2 origin) =>
        new Vec2(x.Number(-MaxCoordinate, MaxCoordinate), y.Number(-MaxCoordinate, MaxCoordinate)) - origin;

    /// <summary>From the keys x and y.</summary>
    public static Vec2 Position(this JsonField field, Vec2 origin) =>
        Position(field.Required("x"), field.Required("y"), origin);

    public static Vec2[] Points(this JsonField field, Vec2 origin, int least, int most = int.MaxValue) =>
        [
            .. field
                .Items(least, most)
                .Select(point => point.Items(2, 2))
                .Select(pair => Position(pair[0], pair[1], origin)),
        ];

    public static Vec2[] Outline(this JsonField field, Vec2 origin) => field.Points(origin, 3, MaxCorners);

    public static Segment Line(this JsonField field, Vec2 origin)
    {
        var ends = field.Points(origin, 2, 2);
        return ends[0] != ends[1] ? new(ends[0], ends[1]) : throw field.Error("the line's two points are the same");
    }

    /// <summary>An absent list is an empty one.</summary>
    public static T[] Each<T>(this JsonField? list, Func<JsonField, T> read) =>
        [.. list?.Items(0, 100_000).Select(read) ?? []];
}
