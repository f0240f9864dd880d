namespace Tiller.Core.Routes.Cleaning;

/// <summary>Decides whether a route is a loop, and joins its ends.</summary>
internal static class LoopClosure
{
    /// <summary>In metres: how far a recording of one lap may run on past its start.</summary>
    private const double MaxOverrun = 50;

    private const double MaxTurn = Math.PI / 4;

    public static WaypointTrack Close(WaypointTrack trail, RouteShape shape)
    {
        if (shape.Closed == false)
        {
            return trail;
        }

        var near = Math.Min(Math.Min(3, 3 * shape.Wheelbase), trail.Line.Length / 20);
        var last = LastOfLap(trail, near);
        var meets = trail.Line[last].Length < trail.Grain;
        var count = meets ? last : last + 1;
        if (count < 3)
        {
            return shape.Closed is null
                ? trail
                : throw trail.Fault(last, "a route with laps needs at least three distinct points.");
        }

        var loop = trail.Only(Enumerable.Range(0, count), closed: true);
        var gap = loop.Line.Leg(-1).Length;
        if (shape.Closed is null)
        {
            var turn = Math.Abs(Polyline.Turn(trail.Direction(last, -1), trail.Direction(0, 1)));
            var oneMoreStep =
                gap < 1.5 * Math.Max(loop.Line.Leg(-2).Length, loop.Line.Leg(0).Length)
                && gap < loop.Line.Length / 10
                && Math.Max(Math.Abs(loop.Line.TurnAt(-1)), Math.Abs(loop.Line.TurnAt(0))) < MaxTurn;
            return (meets && turn < Math.PI - MaxTurn) || (gap < near && turn < MaxTurn) || oneMoreStep ? loop : trail;
        }

        return meets || gap <= Jumps.LongestUsualStep(trail) || Jumps.CarriesOn(loop, count - 1, count)
            ? loop
            : throw trail.Fault(last, $"the route ends {gap:0.#} m from its start, so it cannot be driven in laps.");
    }

    /// <summary>The last point before the trail runs over its own beginning; the very last if it never does.</summary>
    private static int LastOfLap(WaypointTrack trail, double near)
    {
        var line = trail.Line;
        var overrun = Math.Min(MaxOverrun, line.Length / 4);
        var forward = trail.Direction(0, 1);
        for (var i = line.Legs; i > 0 && line.Length - line.StationOf(i) < overrun; i--)
        {
            var (leg, offset) = line.Nearest(line[i], 0, overrun);
            if (
                Math.Abs(offset) > near
                || Math.Abs(Polyline.Turn(trail.Direction(i, -1), trail.Direction(leg, 1))) > Math.PI / 2
            )
            {
                break;
            }

            if (leg == 0 && line[i].Dot(forward) <= 0)
            {
                return i;
            }

            if (line[i - 1].Dot(forward) <= 0 && leg <= 1)
            {
                return line[i].Length < trail.Grain ? i : i - 1;
            }
        }

        return line.Legs;
    }
}
