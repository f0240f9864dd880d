using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// The raw points that are still in use, relative to the first so that large coordinates cost no precision.
/// </summary>
internal sealed class WaypointTrack
{
    // A direction is measured over this many merge distances, which outweighs jitter, but over at most so many steps.
    private const double DirectionMergeDistances = 5;
    private const int MaxDirectionSteps = 8;

    private WaypointTrack(RawRoute raw, int[] kept, double mergeDistance, bool closed)
    {
        Raw = raw;
        Kept = kept;
        MergeDistance = mergeDistance;
        Line = new(Array.ConvertAll(kept, index => raw.Points[index] - Origin), closed);
    }

    public RawRoute Raw { get; }

    /// <summary>The index in <see cref="Raw"/> of each point of <see cref="Line"/>.</summary>
    public int[] Kept { get; }

    /// <summary>
    /// Points closer than this count as one: the step between them tells more of noise than of heading.
    /// </summary>
    public double MergeDistance { get; }

    public Polyline Line { get; }

    public Vec2 Origin => Raw.Points[0];

    /// <summary>Merges repeats, and keeps the first and the last point.</summary>
    public static WaypointTrack Of(RawRoute raw, double mergeDistance)
    {
        List<int> kept = [];
        for (var i = 0; i < raw.Points.Length; i++)
        {
            if (i == 0 || raw.Points[i].DistanceTo(raw.Points[kept[^1]]) >= mergeDistance)
            {
                kept.Add(i);
            }
        }

        if (kept.Count < 2)
        {
            throw new BadInputException(
                raw.Source,
                $"a route needs at least two distinct points, {mergeDistance:0.##} m or more apart, "
                    + $"and this one has {kept.Count}."
            );
        }

        if (raw.Points[^1].DistanceTo(raw.Points[kept[^2]]) >= mergeDistance / 2)
        {
            kept[^1] = raw.Points.Length - 1;
        }

        return new(raw, [.. kept], mergeDistance, closed: false);
    }

    public WaypointTrack Only(IEnumerable<int> indices, bool closed = false) =>
        new(Raw, [.. indices.Select(i => Kept[i])], MergeDistance, closed);

    /// <summary>The direction of travel just before a point. It is not a unit vector.</summary>
    public Vec2 DirectionBefore(int index) => Direction(index, step: -1);

    /// <summary>The direction of travel just after a point. It is not a unit vector.</summary>
    public Vec2 DirectionAfter(int index) => Direction(index, step: 1);

    public string Place(int index) => Raw.Place(Kept[Line.Wrap(index)]);

    public string Note(int index, string text) => $"{Raw.Source}, {Place(index)}: {text}";

    public BadInputException Fault(int index, string cause) => new(Raw.Source, Place(index), cause);

    private Vec2 Direction(int index, int step)
    {
        var other = index + step;
        for (var steps = 1; steps < MaxDirectionSteps; steps++)
        {
            if (Line[other].DistanceTo(Line[index]) >= DirectionMergeDistances * MergeDistance)
            {
                break;
            }

            other += step;
        }

        return (Line[other] - Line[index]) * step;
    }
}
