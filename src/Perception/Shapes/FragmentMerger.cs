using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Shapes;

/// <summary>
/// The arcs across a car's roof, and the seats seen through its windows, are clusters of their own but no obstacles of
/// their own.
/// </summary>
internal static class FragmentMerger
{
    /// <summary>
    /// Merges into each whole object the smaller shapes that lie inside its box. Only its outline and heights grow.
    /// </summary>
    /// <param name="wholes">The indices of the shapes that are whole objects.</param>
    public static List<Obstacle> Merge(List<Obstacle> shapes, List<int> wholes)
    {
        var centres = shapes.ConvertAll(shape => shape.Box.Centre);
        var absorbed = new bool[shapes.Count];
        foreach (var whole in wholes)
        {
            var box = shapes[whole].Box;
            var reachSquared = (box.Length * box.Length + box.Width * box.Width) / 4;
            for (var i = 0; i < absorbed.Length && !absorbed[whole]; i++)
            {
                if (
                    (centres[i] - box.Centre).LengthSquared < reachSquared
                    && i != whole
                    && !absorbed[i]
                    && Holds(box, shapes[i].Outline)
                )
                {
                    (shapes[whole], absorbed[i]) = (Merged(shapes[whole], shapes[i]), true);
                }
            }
        }

        return [.. shapes.Where((_, i) => !absorbed[i])];
    }

    private static bool Holds(OrientedBox box, ReadOnlySpan<Vec2> outline)
    {
        var axis = Vec2.Toward(box.Yaw);
        var (bounds, centre) = (Bounds.Of(outline, axis), box.Centre.Along(axis));
        var (min, max) = (bounds.Min - centre, bounds.Max - centre);
        return Math.Max(-min.X, max.X) <= box.Length / 2 && Math.Max(-min.Y, max.Y) <= box.Width / 2;
    }

    private static Obstacle Merged(Obstacle whole, Obstacle part) =>
        new(
            whole.Id,
            ConvexHull.Of([.. whole.Outline.Concat(part.Outline).Select(corner => new CellPoint(corner, 0, 0))]),
            whole.Box,
            Math.Min(whole.Bottom, part.Bottom),
            Math.Max(whole.Top, part.Top)
        );
}
