namespace Tiller.Core.Routes.Cleaning;

/// <summary>Decides whether a route is a loop, and joins its ends.</summary>
internal static class LoopClosure
{
    /// <summary>In metres: how far a recording of one lap may run on past its start.</summary>
    private const double MaxOverrun = 50;

    /// <summary>On a short route, the overrun is at most this share of the length.</summary>
    private const double MaxOverrunShare = 0.25;

    /// <summary>The largest turn at which the end still leads on to the start, in radians.</summary>
    private const double MaxTurn = Math.PI / 4;

    // The end passes near the start if it is within this many metres and wheelbases of it, and the route is so many
    // times as long as that distance.
    private const double NearMetres = 3;
    private const double NearWheelbases = 3;
    private const double MinLengthPerNearDistance = 20;

    // The gap is one more ordinary step if it is below this many times the steps beside it, and the loop is so many
    // times as long as the gap.
    private const double MaxGapPerStep = 1.5;
    private const double MinLengthPerGap = 10;

    public static WaypointTrack Close(WaypointTrack track, RouteShape shape)
    {
        if (shape.Closed == false)
        {
            return track;
        }

        var mustClose = shape.Closed == true;
        var nearForVehicle = Math.Min(NearMetres, NearWheelbases * shape.Wheelbase);
        var near = Math.Min(nearForVehicle, track.Line.Length / MinLengthPerNearDistance);
        var last = LastOfLap(track, near);

        // The track's points are relative to its first, so a point's length is its distance from the start.
        var endsMeet = track.Line[last].Length < track.MergeDistance;
        var count = endsMeet ? last : last + 1;
        if (count < 3)
        {
            if (mustClose)
            {
                throw track.Fault(last, "a route with laps needs at least three distinct points.");
            }

            return track;
        }

        var loop = track.Only(Enumerable.Range(0, count), closed: true);
        var gap = loop.Line.Leg(-1).Length;
        if (mustClose)
        {
            var canClose =
                endsMeet || gap <= JumpFilter.LongestUsualStep(track) || JumpFilter.CarriesOn(loop, count - 1, count);
            if (!canClose)
            {
                throw track.Fault(last, $"the route ends {gap:0.#} m from its start, so it cannot be driven in laps.");
            }

            return loop;
        }

        var turn = Math.Abs(Polyline.Turn(track.DirectionBefore(last), track.DirectionAfter(0)));
        var meetsWithoutReversing = endsMeet && turn < Math.PI - MaxTurn;
        var passesNearStart = gap < near && turn < MaxTurn;
        return meetsWithoutReversing || passesNearStart || ClosesWithOrdinaryStep(loop.Line) ? loop : track;
    }

    private static bool ClosesWithOrdinaryStep(Polyline loop)
    {
        var gap = loop.Leg(-1).Length;
        var longerNeighbour = Math.Max(loop.Leg(-2).Length, loop.Leg(0).Length);
        var sharperTurn = Math.Max(Math.Abs(loop.TurnAt(-1)), Math.Abs(loop.TurnAt(0)));
        return gap < MaxGapPerStep * longerNeighbour && gap < loop.Length / MinLengthPerGap && sharperTurn < MaxTurn;
    }

    /// <summary>The last point before the track runs over its own beginning; the very last if it never does.</summary>
    private static int LastOfLap(WaypointTrack track, double near)
    {
        var line = track.Line;
        var overrun = Math.Min(MaxOverrun, MaxOverrunShare * line.Length);
        var forward = track.DirectionAfter(0);
        bool IsBeforeStart(int index) => line[index].Dot(forward) <= 0;

        for (var i = line.Legs; i > 0 && line.Length - line.StationOf(i) < overrun; i--)
        {
            var (leg, offset) = line.Nearest(line[i], 0, overrun);
            var headingDifference = Math.Abs(Polyline.Turn(track.DirectionBefore(i), track.DirectionAfter(leg)));
            if (Math.Abs(offset) > near || headingDifference > Math.PI / 2)
            {
                break;
            }

            if (leg == 0 && IsBeforeStart(i))
            {
                return i;
            }

            if (leg <= 1 && IsBeforeStart(i - 1))
            {
                var isAtStart = line[i].Length < track.MergeDistance;
                return isAtStart ? i : i - 1;
            }
        }

        return line.Legs;
    }
}
