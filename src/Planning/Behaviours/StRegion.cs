namespace Tiller.Planning.Behaviours;

/// <summary>The stretch of the path that a mover blocks at one time from now.</summary>
internal readonly record struct StCell(double Time, double From, double To);

/// <summary>
/// Where and when a mover blocks the path: its region in the distance-time (ST) plane, as in path-velocity
/// decomposition. The car is in conflict with the mover if its <see cref="ArrivalTimeProfile"/> runs through the region.
/// </summary>
internal sealed class StRegion
{
    /// <summary>In seconds. Each cell covers all the ground that the mover passes over in its step.</summary>
    private const double TimeStep = 0.2;

    private readonly List<StCell> cells = [];

    /// <param name="mover">What blocks the path.</param>
    /// <param name="path">The path.</param>
    /// <param name="horizon">Seconds to look ahead.</param>
    /// <param name="margin">The gap below which the path counts as blocked, in metres.</param>
    /// <param name="withUncertainty">Whether the mover is widened by what its prediction may be off.</param>
    public StRegion(PredictedObstacle mover, SweptPath path, double horizon, double margin, bool withUncertainty)
    {
        for (var time = 0.0; time < horizon; time += TimeStep)
        {
            if (path.BlockedBy(mover.During(time, time + TimeStep, withUncertainty), margin) is var (from, to))
            {
                cells.Add(new(time + TimeStep / 2, from, to));
                Entry = Math.Min(Entry, from);
            }
        }
    }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<StCell> Cells => cells;

    /// <summary>A car that rests short of this is never in the mover's way. Infinite if the region is empty.</summary>
    public double Entry { get; } = double.PositiveInfinity;

    /// <summary>The first cell that the car is in, or misses by less than the given times.</summary>
    /// <param name="pace">The car's motion.</param>
    /// <param name="behindBy">Seconds that must pass between the mover leaving a place and the car reaching it.</param>
    /// <param name="aheadBy">Seconds that must pass between the car leaving a place and the mover reaching it.</param>
    /// <param name="lead">Metres before each cell that count as part of it.</param>
    public StCell? FirstConflict(ArrivalTimeProfile pace, double behindBy, double aheadBy, double lead = 0)
    {
        foreach (var cell in cells)
        {
            if (cell.Time > pace.TimeTo(cell.From - lead) - behindBy && cell.Time < pace.TimeTo(cell.To) + aheadBy)
            {
                return cell;
            }
        }

        return null;
    }
}
