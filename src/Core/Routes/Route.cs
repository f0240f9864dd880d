using Tiller.Core.Geometry;

namespace Tiller.Core.Routes;

/// <summary>A place on a route, with the drivable width on each side of it.</summary>
/// <param name="Curvature">Positive in a left bend, in 1/m.</param>
public readonly record struct RoutePoint(Vec2 Position, double Yaw, double Curvature, double Left, double Right)
{
    public Pose Pose => new(Position, Yaw);
}

/// <summary>A position in a route's Frenet frame: metres along the route, and to its left.</summary>
public readonly record struct FrenetPoint(double Station, double Offset);

/// <summary>
/// A smooth line to drive along, and the Frenet frame around it. Stations keep counting over the laps of a closed one.
/// </summary>
public sealed class Route
{
    /// <summary>When locating a car, a heading error of one radian counts as this many metres.</summary>
    private const double MetresPerRadian = 5;

    /// <summary>Places whose misfits differ by less than this many metres fit about equally.</summary>
    private const double EqualWithinMetres = 1;

    /// <summary>A projection starts within one spacing of its answer, so a few steps are enough.</summary>
    private const int NewtonSteps = 3;

    /// <summary>The Newton step divides by 1 − κ d, which is zero at the centre of a bend. This bounds it.</summary>
    private const double MinFrenetScale = 0.2;

    private readonly RoutePoint[] points;

    /// <param name="line">Two or more smooth and evenly spaced points. A closed line does not repeat its first.</param>
    /// <param name="left">The drivable width to the left of each point.</param>
    /// <param name="right">The same, to the right.</param>
    /// <param name="closed">Whether the last point leads on to the first.</param>
    public Route(IReadOnlyList<Vec2> line, IReadOnlyList<double> left, IReadOnlyList<double> right, bool closed)
    {
        var count = line.Count;
        ArgumentOutOfRangeException.ThrowIfLessThan(count, closed ? 3 : 2);
        Closed = closed;
        var segments = closed ? count : count - 1;
        Length = Enumerable.Range(0, segments).Sum(i => line[i].DistanceTo(line[(i + 1) % count]));
        Spacing = Length / segments;
        points = new RoutePoint[count];
        for (var i = 0; i < count; i++)
        {
            var into = closed || i > 0 ? line[i] - line[(i + count - 1) % count] : line[1] - line[0];
            var onward = closed || i < count - 1 ? line[(i + 1) % count] - line[i] : into;
            var turn = Math.Atan2(into.Cross(onward), into.Dot(onward));
            points[i] = new(line[i], Angle.Wrap(into.Bearing + turn / 2), turn / Spacing, left[i], right[i]);
        }
    }

    public double Length { get; }

    public bool Closed { get; }

    /// <summary>The distance from each of <see cref="Points"/> to the next.</summary>
    public double Spacing { get; }

    public IReadOnlyList<RoutePoint> Points => points;

    /// <summary>An open route runs straight on beyond its ends.</summary>
    public RoutePoint At(double station)
    {
        if (!Closed && (station <= 0 || station >= Length))
        {
            var end = station <= 0 ? points[0] : points[^1];
            var beyond = station <= 0 ? station : station - Length;
            return end with { Position = end.Position + Vec2.Toward(end.Yaw) * beyond };
        }

        var index = (int)Math.Floor(station / Spacing);
        var fraction = station / Spacing - index;
        var a = Vertex(index);
        var b = Vertex(index + 1);
        return new(
            Vec2.Lerp(a.Position, b.Position, fraction),
            Angle.Lerp(a.Yaw, b.Yaw, fraction),
            double.Lerp(a.Curvature, b.Curvature, fraction),
            double.Lerp(a.Left, b.Left, fraction),
            double.Lerp(a.Right, b.Right, fraction)
        );
    }

    public Vec2 ToMap(FrenetPoint point) => At(point.Station).Pose.ToMap(new(0, point.Offset));

    /// <summary>
    /// The nearest place within <paramref name="reach"/> metres of a known station. Keep the reach short:
    /// where a route crosses itself, the other branch may be nearer.
    /// </summary>
    public FrenetPoint Project(Vec2 position, double nearStation, double reach)
    {
        var first = (int)Math.Floor((nearStation - reach) / Spacing);
        var last = (int)Math.Ceiling((nearStation + reach) / Spacing);
        if (!Closed)
        {
            first = Math.Clamp(first, 0, points.Length - 1);
            last = Math.Clamp(last, 0, points.Length - 1);
        }

        var best = 0;
        var leastSquared = double.PositiveInfinity;
        for (var i = first; i <= last; i++)
        {
            var squared = (Vertex(i).Position - position).LengthSquared;
            if (squared < leastSquared)
            {
                best = i;
                leastSquared = squared;
            }
        }

        return Refine(position, best);
    }

    /// <summary>
    /// Finds a car whose progress is unknown, by its heading too. Of places that fit about equally, the earliest wins.
    /// </summary>
    public FrenetPoint Locate(Pose pose)
    {
        double Misfit(RoutePoint point) =>
            point.Position.DistanceTo(pose.Position) + MetresPerRadian * Math.Abs(Angle.Wrap(point.Yaw - pose.Yaw));

        var least = points.Min(Misfit);
        var index = Array.FindIndex(points, point => Misfit(point) <= least + EqualWithinMetres);
        return Project(pose.Position, index * Spacing, 2 * (least + EqualWithinMetres));
    }

    private ref readonly RoutePoint Vertex(int index) =>
        ref points[
            Closed ? (index % points.Length + points.Length) % points.Length : Math.Clamp(index, 0, points.Length - 1)
        ];

    /// <summary>
    /// Newton steps to the station whose normal passes through the position, so that ToMap undoes Project.
    /// </summary>
    private FrenetPoint Refine(Vec2 position, int index)
    {
        var station = index * Spacing;
        var lowest = !Closed && index == 0 ? double.NegativeInfinity : station - Spacing;
        var highest = !Closed && index == points.Length - 1 ? double.PositiveInfinity : station + Spacing;
        var offset = 0.0;
        for (var i = 0; i < NewtonSteps; i++)
        {
            var point = At(station);
            var local = point.Pose.ToLocal(position);
            var next = station + local.X / Math.Max(MinFrenetScale, 1 - point.Curvature * local.Y);
            station = Math.Clamp(next, lowest, highest);
            offset = station == next ? local.Y : Math.CopySign(local.Length, local.Y);
        }

        return new(station, offset);
    }
}
