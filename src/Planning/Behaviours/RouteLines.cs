using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>A stop line or a signal's line where a route crosses it.</summary>
/// <param name="Index">In the course's list of its kind.</param>
/// <param name="Station">Within the first lap.</param>
internal readonly record struct RouteLine(bool IsSignal, int Index, double Station);

/// <summary>
/// The course's lines as they bind one route. A line that the route crosses binds the road's whole width at that
/// place, however short it was drawn, so another lane is no way past it.
/// </summary>
internal sealed class RouteLines
{
    private readonly List<RouteLine> places = [];

    /// <param name="course">Has the lines as they were drawn.</param>
    /// <param name="route">The road in use; null on open ground.</param>
    public RouteLines(Course course, Route? route)
    {
        Stops = [.. course.Stops.Select((stop, index) => stop with { Line = Bind(stop.Line, route, false, index) })];
        Signals = [.. course.Signals.Select((line, index) => Bind(line, route, true, index))];
    }

    /// <summary>In the course's order, each across the whole road.</summary>
    public IReadOnlyList<StopLine> Stops { get; }

    public IReadOnlyList<Segment> Signals { get; }

    /// <summary>
    /// The first line at or after a station, with its station in that lap; null if the drive ends sooner.
    /// </summary>
    public RouteLine? FirstAfter(double station, RouteAhead road)
    {
        RouteLine? first = null;
        foreach (var place in places)
        {
            var laps = road.Route.Closed ? Math.Ceiling((station - place.Station) / road.Route.Length) : 0;
            var at = place.Station + laps * road.Route.Length;
            if (at >= station && at < (first?.Station ?? double.PositiveInfinity))
            {
                first = place with { Station = at };
            }
        }

        return first;
    }

    private Segment Bind(Segment line, Route? route, bool isSignal, int index)
    {
        var legs = route is null ? 0 : route.Points.Count - (route.Closed ? 0 : 1);
        var least = 0.0;
        var most = 1.0;
        for (var leg = 0; leg < legs; leg++)
        {
            var start = route!.Points[leg];
            var end = route.Points[(leg + 1) % route.Points.Count].Position;
            if (!line.Crosses(new(start.Position, end)))
            {
                continue;
            }

            var fraction = line.Side(start.Position) / (line.Side(start.Position) - line.Side(end));
            places.Add(new(isSignal, index, (leg + fraction) * route.Spacing));

            // As shares of the way from the line's first end to its second.
            var offsetOfA = start.Pose.ToLocal(line.A).Y;
            var span = start.Pose.ToLocal(line.B).Y - offsetOfA;
            var toLeftEdge = (start.Left - offsetOfA) / span;
            var toRightEdge = (-start.Right - offsetOfA) / span;
            least = Math.Min(least, Math.Min(toLeftEdge, toRightEdge));
            most = Math.Max(most, Math.Max(toLeftEdge, toRightEdge));
        }

        return new(Vec2.Lerp(line.A, line.B, least), Vec2.Lerp(line.A, line.B, most));
    }
}
