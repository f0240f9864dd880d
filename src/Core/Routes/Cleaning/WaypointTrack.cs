using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// The raw points that are still in use, relative to the first so that large coordinates cost no precision.
/// </summary>
internal sealed class WaypointTrack
{
    private WaypointTrack(RawRoute raw, int[] kept, double grain, bool closed)
    {
        (Raw, Kept, Grain) = (raw, kept, grain);
        Line = new(Array.ConvertAll(kept, index => raw.Points[index] - Origin), closed);
    }

    public RawRoute Raw { get; }

    /// <summary>The index in <see cref="Raw"/> of each point of <see cref="Line"/>.</summary>
    public int[] Kept { get; }

    /// <summary>
    /// Points closer than this count as one: the step between them tells more of noise than of heading.
    /// </summary>
    public double Grain { get; }

    public Polyline Line { get; }

    public Vec2 Origin => Raw.Points[0];

    /// <summary>Merges repeats, and keeps the first and the last point.</summary>
    public static WaypointTrack Of(RawRoute raw, double grain)
    {
        List<int> kept = [];
        for (var i = 0; i < raw.Points.Length; i++)
        {
            if (i == 0 || raw.Points[i].DistanceTo(raw.Points[kept[^1]]) >= grain)
            {
                kept.Add(i);
            }
        }

        if (kept.Count < 2)
        {
            throw new BadInputException(
                raw.Source,
                $"a route needs at least two distinct points, {grain:0.##} m or more apart, and this one has {kept.Count}."
            );
        }

        if (raw.Points[^1].DistanceTo(raw.Points[kept[^2]]) >= grain / 2)
        {
            kept[^1] = raw.Points.Length - 1;
        }

        return new(raw, [.. kept], grain, closed: false);
    }

    public WaypointTrack Only(IEnumerable<int> indices, bool closed = false) =>
        new(Raw, [.. indices.Select(i => Kept[i])], Grain, closed);

    /// <summary>
    /// The way the trail runs just after a point (<paramref name="way"/> 1) or just before it (-1), over enough ground
    /// to outweigh jitter.
    /// </summary>
    public Vec2 Direction(int index, int way)
    {
        var other = index + way;
        for (var steps = 1; steps < 8 && Line[other].DistanceTo(Line[index]) < 5 * Grain; steps++)
        {
            other += way;
        }

        return (Line[other] - Line[index]) * way;
    }

    public string Place(int index) => Raw.Place(Kept[Line.Wrap(index)]);

    public string Note(int index, string text) => $"{Raw.Source}, {Place(index)}: {text}";

    public BadInputException Fault(int index, string cause) => new(Raw.Source, Place(index), cause);
}
