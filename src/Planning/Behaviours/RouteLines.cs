using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>A stop line or a signal's line, where a route crosses it.</summary>
/// <param name="IsSignal">It belongs to a traffic signal.</param>
/// <param name="Index">In the course's list of its kind.</param>
/// <param name="Station">Where the route crosses it.</param>
internal readonly record struct RouteLine(bool IsSignal, int Index, double Station);

/// <summary>
/// The course's stop lines and signals as they apply to one route. A line that the route crosses is extended over the
/// road's whole width, however short it was drawn, so that the car cannot pass it in another lane.
/// </summary>
internal sealed class RouteLines
{
    /// <summary>With their stations in the first lap.</summary>
    private readonly List<RouteLine> crossed = [];

    /// <param name="course">Has the lines as they were drawn.</param>
    /// <param name="route">The road in use; null on open ground.</param>
    public RouteLines(Course course, Route? route)
    {
        Stops =
        [
            .. course.Stops.Select((stop, i) => stop with { Line = Register(stop.Line, route, isSignal: false, i) }),
        ];
        Signals = [.. course.Signals.Select((line, i) => Register(line, route, isSignal: true, i))];
    }

    /// <summary>In the course's order, each across the whole road.</summary>
    public IReadOnlyList<StopLine> Stops { get; }

    /// <summary>The same for the signals' lines.</summary>
    public IReadOnlyList<Segment> Signals { get; }

    /// <summary>The first line at or after a station, with its station in that lap; null if there is none.</summary>
    public RouteLine? FirstAfter(double station, RouteAhead road)
    {
        RouteLine? first = null;
        var firstStation = double.PositiveInfinity;
        foreach (var line in crossed)
        {
            var laps = road.Route.Closed ? Math.Ceiling((station - line.Station) / road.Route.Length) : 0;
            var lineStation = line.Station + laps * road.Route.Length;
            if (lineStation >= station && lineStation < firstStation)
            {
                firstStation = lineStation;
                first = line with { Station = lineStation };
            }
        }

        return first;
    }

    /// <summary>Notes each place where the route crosses a line.</summary>
    /// <returns>The line, extended to the road's edges at those places.</returns>
    private Segment Register(Segment line, Route? route, bool isSignal, int index)
    {
        // The ends of the result, as fractions of the way from the line's end A to its end B.
        var minFraction = 0.0;
        var maxFraction = 1.0;
        for (var i = 0; route is not null && i < SegmentCount(route); i++)
        {
            var start = route.Points[i];
            var end = route.Points[(i + 1) % route.Points.Count].Position;
            if (!line.Crosses(new(start.Position, end)))
            {
                continue;
            }

            var station = (i + LineApproach.CrossingFraction(line, start.Position, end)) * route.Spacing;
            crossed.Add(new(isSignal, index, station));

            var offsetOfA = start.Pose.ToLocal(line.A).Y;
            var lateralSpan = start.Pose.ToLocal(line.B).Y - offsetOfA;
            var atLeftEdge = (start.Left - offsetOfA) / lateralSpan;
            var atRightEdge = (-start.Right - offsetOfA) / lateralSpan;
            minFraction = Math.Min(minFraction, Math.Min(atLeftEdge, atRightEdge));
            maxFraction = Math.Max(maxFraction, Math.Max(atLeftEdge, atRightEdge));
        }

        return new(Vec2.Lerp(line.A, line.B, minFraction), Vec2.Lerp(line.A, line.B, maxFraction));
    }

    private static int SegmentCount(Route route) => route.Closed ? route.Points.Count : route.Points.Count - 1;
}
