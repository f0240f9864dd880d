namespace Tiller.Planning.Behaviours;

/// <summary>The stretch of the path that a moving obstacle blocks during one time step.</summary>
/// <param name="Time">The middle of the step, in seconds from now.</param>
/// <param name="From">Metres along the path at which the car's rear axle would enter the stretch.</param>
/// <param name="To">Where it would leave it.</param>
internal readonly record struct StCell(double Time, double From, double To);

/// <summary>
/// Where and when a moving obstacle blocks the path: its region in the distance-time (ST) plane, as in path-velocity
/// decomposition. There is a conflict if the car's <see cref="ArrivalTimeProfile"/> runs through the region.
/// </summary>
internal sealed class StRegion
{
    /// <summary>In seconds. A cell covers all the ground of its step, so a fast obstacle leaves no holes.</summary>
    private const double TimeStep = 0.2;

    private readonly List<StCell> cells = [];

    /// <param name="moving">What blocks the path.</param>
    /// <param name="path">The path.</param>
    /// <param name="horizon">Seconds to look ahead.</param>
    /// <param name="margin">The gap below which the path counts as blocked, in metres.</param>
    /// <param name="withUncertainty">Widens the obstacle by the error that its prediction may have.</param>
    public StRegion(PredictedObstacle moving, SweptPath path, double horizon, double margin, bool withUncertainty)
    {
        for (var time = 0.0; time < horizon; time += TimeStep)
        {
            var box = moving.SweptBox(time, time + TimeStep, withUncertainty);
            if (path.BlockedBy(box, margin) is { } blocked)
            {
                cells.Add(new(time + TimeStep / 2, blocked.From, blocked.To));
                Entry = Math.Min(Entry, blocked.From);
            }
        }
    }

    /// <summary>In order of time.</summary>
    public IReadOnlyList<StCell> Cells => cells;

    public bool IsEmpty => cells.Count == 0;

    /// <summary>
    /// The region's least distance. A car that stops before it stays outside. Infinite if it is empty.
    /// </summary>
    public double Entry { get; } = double.PositiveInfinity;

    /// <summary>The first cell that the car is in, or misses by less than the given time gaps.</summary>
    /// <param name="arrival">The car's motion.</param>
    /// <param name="gapBehind">
    /// Seconds that must pass from the obstacle leaving a place until the car reaches it.
    /// </param>
    /// <param name="gapAhead">
    /// Seconds that must pass from the car leaving a place until the obstacle reaches it.
    /// </param>
    /// <param name="lead">Metres before each cell that count as part of it.</param>
    public StCell? FirstConflict(ArrivalTimeProfile arrival, double gapBehind, double gapAhead, double lead = 0)
    {
        foreach (var cell in cells)
        {
            var carComesTooSoon = cell.Time > arrival.TimeTo(cell.From - lead) - gapBehind;
            if (carComesTooSoon && cell.Time < arrival.TimeTo(cell.To) + gapAhead)
            {
                return cell;
            }
        }

        return null;
    }

    /// <summary>Whether there is a <see cref="FirstConflict"/>.</summary>
    public bool ConflictsWith(ArrivalTimeProfile arrival, double gapBehind, double gapAhead, double lead = 0) =>
        FirstConflict(arrival, gapBehind, gapAhead, lead) is not null;
}
