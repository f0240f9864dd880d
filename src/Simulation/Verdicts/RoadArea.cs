using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>The drivable strip along a raw route. Stations keep counting over the laps of a closed one.</summary>
internal sealed class RoadArea
{
    /// <summary>Metres beyond the road's edge that still count as on the road.</summary>
    private const double EdgeTolerance = 0.05;

    /// <summary>How far the strip runs on beyond an open route's ends, where the car's overhangs stand.</summary>
    private const double Apron = 8;

    private readonly RoadSegment[] segments;
    private readonly double[] stations;
    private readonly bool closed;

    /// <param name="road">The raw route.</param>
    /// <param name="spacing">
    /// Points nearer than this to the last one kept are dropped: a recording's jitter would swap left and right.
    /// </param>
    public RoadArea(Road road, double spacing)
    {
        closed = road.Closed;
        List<int> kept = [0];
        for (var i = 1; i < road.Points.Length; i++)
        {
            if (road.Points[i].DistanceTo(road.Points[kept[^1]]) >= spacing)
            {
                kept.Add(i);
            }
        }

        if (kept.Count == 1 || (closed && road.Points[kept[^1]] != road.Points[0]))
        {
            kept.Add(closed ? 0 : road.Points.Length - 1);
        }

        segments =
        [
            .. kept.Zip(kept.Skip(1), (a, b) =>
                new RoadSegment(
                    new(road.Points[a], road.Points[b]),
                    Math.Max(road.Left[a], road.Left[b]),
                    Math.Max(road.Right[a], road.Right[b])
                )
            ),
        ];
        stations = new double[segments.Length + 1];
        for (var i = 0; i < segments.Length; i++)
        {
            stations[i + 1] = stations[i] + segments[i].Length;
        }
    }

    /// <summary>Of one lap.</summary>
    public double Length => stations[^1];

    /// <summary>
    /// The nearest place whose station is within <paramref name="reach"/> of <paramref name="near"/>.
    /// </summary>
    public Place Locate(Vec2 point, double near = 0, double reach = double.PositiveInfinity)
    {
        reach = Math.Min(reach, closed ? Length / 2 : Length);
        var nearest = 0L;
        var leastSquared = double.PositiveInfinity;
        for (long i = SegmentAt(near - reach), last = SegmentAt(near + reach); i <= last; i++)
        {
            var squared = (segments[Wrapped(i)].Line.Nearest(point) - point).LengthSquared;
            if (squared < leastSquared)
            {
                nearest = i;
                leastSquared = squared;
            }
        }

        var index = Wrapped(nearest);
        var segment = segments[index];
        var fraction = segment.Line.NearestFraction(point);
        var distance = Math.Sqrt(leastSquared);
        var lateral = segment.Length > 0 ? segment.Line.Side(point) / segment.Length : 0;
        var isBeforeStart = index == 0 && fraction == 0;
        var isAfterEnd = index == segments.Length - 1 && fraction == 1;
        var onApron = !closed && distance < Apron && (isBeforeStart || isAfterEnd);
        var offset = onApron ? lateral : Math.CopySign(distance, lateral);
        var station = (nearest - index) / segments.Length * Length + stations[index] + fraction * segment.Length;
        return new(station, offset, offset <= segment.Left + EdgeTolerance && -offset <= segment.Right + EdgeTolerance);
    }

    /// <summary>Extends a line that the route crosses to both edges of the road. Any other stays as it is.</summary>
    public Segment AcrossTheRoad(Segment line)
    {
        var a = Locate(line.A);
        var b = Locate(line.B);
        if (a.Offset * b.Offset >= 0)
        {
            return line;
        }

        var segment = segments[Wrapped(SegmentAt(a.Station))];
        var atLeftEdge = (segment.Left - a.Offset) / (b.Offset - a.Offset);
        var atRightEdge = (-segment.Right - a.Offset) / (b.Offset - a.Offset);
        var from = Math.Min(0, Math.Min(atLeftEdge, atRightEdge));
        var to = Math.Max(1, Math.Max(atLeftEdge, atRightEdge));
        return new(Vec2.Lerp(line.A, line.B, from), Vec2.Lerp(line.A, line.B, to));
    }

    private int Wrapped(long segment) =>
        closed ? (int)((segment % segments.Length + segments.Length) % segments.Length) : (int)segment;

    /// <summary>Counts on over the laps.</summary>
    private long SegmentAt(double station)
    {
        var lap = closed ? (long)Math.Floor(station / Length) : 0;
        var found = Array.BinarySearch(stations, station - lap * Length);
        return lap * segments.Length + Math.Clamp(found >= 0 ? found : ~found - 1, 0, segments.Length - 1);
    }

    /// <param name="Offset">Positive to the left.</param>
    internal readonly record struct Place(double Station, double Offset, bool OnRoad);

    private readonly record struct RoadSegment(Segment Line, double Left, double Right)
    {
        public double Length => Line.A.DistanceTo(Line.B);
    }
}
