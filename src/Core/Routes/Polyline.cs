using Tiller.Core.Geometry;

namespace Tiller.Core.Routes;

/// <summary>
/// Two or more points joined by straight lines, measured by length. Unlike a <see cref="Route"/>, it may be uneven and
/// sharp.
/// </summary>
internal sealed class Polyline
{
    /// <summary>A resampled line has at least this many legs, so that a third difference fits on it.</summary>
    private const int MinResampledLegs = 4;

    private readonly double[] stations;

    public Polyline(Vec2[] points, bool closed)
    {
        Points = points;
        Closed = closed;
        stations = new double[points.Length + (closed ? 1 : 0)];
        for (var i = 1; i < stations.Length; i++)
        {
            stations[i] = stations[i - 1] + points[i - 1].DistanceTo(this[i]);
        }
    }

    public Vec2[] Points { get; }

    public bool Closed { get; }

    public int Legs => stations.Length - 1;

    public double Length => stations[^1];

    public double MeanSpacing => Length / Legs;

    /// <summary>An index wraps around a closed line, and stops at the ends of an open one.</summary>
    public Vec2 this[int index] => Points[Wrap(index)];

    public int Wrap(int index)
    {
        var count = Points.Length;
        if ((uint)index < count)
        {
            return index;
        }

        return Closed ? (index % count + count) % count : Math.Clamp(index, 0, count - 1);
    }

    /// <summary>Whether a point is the first or the last of an open line.</summary>
    public bool IsEnd(int index) => !Closed && (index == 0 || index == Points.Length - 1);

    /// <summary>The vector from a point to the next; zero beyond an open line.</summary>
    public Vec2 Leg(int index) => this[index + 1] - this[index];

    public double StationOf(int index) => stations[index];

    /// <summary>The change of heading at a point, positive to the left.</summary>
    public double TurnAt(int index) => Turn(Leg(index - 1), Leg(index));

    /// <summary>In 1/m, positive to the left. Only for an evenly spaced line.</summary>
    public double CurvatureAt(int index) => TurnAt(index) / MeanSpacing;

    /// <summary>The angle from one direction to another; zero if either has no length.</summary>
    public static double Turn(Vec2 from, Vec2 to) =>
        from == default || to == default ? 0 : Math.Atan2(from.Cross(to), from.Dot(to));

    public Vec2 NormalAt(int index) => Unit(Unit(Leg(index - 1)) + Unit(Leg(index))).Left;

    /// <summary>
    /// Evenly spaced points from the first to the last, as near to <paramref name="spacing"/> apart as fits.
    /// </summary>
    public Polyline Resampled(double spacing) => new(Resample(Points, spacing), Closed);

    /// <summary>Values that belong to the points, at the places where <see cref="Resampled"/> puts its own.</summary>
    public Vec2[] Resample(Vec2[] values, double spacing) => Resample(values, spacing, Vec2.Lerp);

    public T[] Resample<T>(T[] values, double spacing, Func<T, T, double, T> lerp)
    {
        var legs = Math.Max(MinResampledLegs, (int)Math.Round(Length / spacing));
        var result = new T[Closed ? legs : legs + 1];
        var leg = 0;
        for (var i = 0; i < legs; i++)
        {
            var station = Length * i / legs;
            while (stations[leg + 1] <= station)
            {
                leg++;
            }

            var fraction = (station - stations[leg]) / (stations[leg + 1] - stations[leg]);
            result[i] = lerp(values[leg], values[Wrap(leg + 1)], fraction);
        }

        if (!Closed)
        {
            result[^1] = values[^1];
        }

        return result;
    }

    /// <summary>
    /// The first and last leg within <paramref name="reach"/> metres of a leg, along the line. They may need wrapping.
    /// </summary>
    public (int First, int Last) LegsAround(int leg, double reach)
    {
        var lowest = Closed ? leg - Legs / 2 : 0;
        var highest = Closed ? leg + Legs / 2 : Legs - 1;
        var first = leg;
        var last = leg;
        for (var walked = 0.0; walked < reach && first > lowest; walked += LengthOf(first))
        {
            first--;
        }

        for (var walked = 0.0; walked < reach && last < highest; walked += LengthOf(last))
        {
            last++;
        }

        return (first, last);
    }

    /// <summary>
    /// The leg nearest to a point, of those within <paramref name="reach"/> metres of a known one, and the point's
    /// distance to its left.
    /// </summary>
    public (int Leg, double Offset) Nearest(Vec2 point, int nearLeg, double reach)
    {
        var (first, last) = LegsAround(nearLeg, reach);
        var best = nearLeg;
        var leastSquared = double.PositiveInfinity;
        for (var i = first; i <= last; i++)
        {
            var squared = (SegmentAt(i).Nearest(point) - point).LengthSquared;
            if (squared < leastSquared)
            {
                best = i;
                leastSquared = squared;
            }
        }

        // Outside a sharp corner the two legs disagree on the side; the corner's own normal is right.
        var segment = SegmentAt(best);
        var fraction = segment.NearestFraction(point);
        var corner = best + (int)fraction;
        var side = fraction is 0 or 1 ? NormalAt(corner).Dot(point - this[corner]) : segment.Side(point);
        return (Wrap(best), Math.CopySign(Math.Sqrt(leastSquared), side));
    }

    private static Vec2 Unit(Vec2 vector) => vector == default ? default : vector / vector.Length;

    private Segment SegmentAt(int leg) => new(this[leg], this[leg + 1]);

    private double LengthOf(int leg) => stations[Wrap(leg) + 1] - stations[Wrap(leg)];
}
