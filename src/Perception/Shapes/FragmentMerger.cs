using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Merges the over-segmented parts of a car. The arcs across its roof, and the seats seen through its windows, are
/// separate clusters but not separate obstacles.
/// </summary>
internal static class FragmentMerger
{
    /// <summary>Merges into each car the shapes that lie inside its box. Only its outline and heights grow.</summary>
    /// <param name="cars">The indices of the shapes that are whole cars.</param>
    public static List<Obstacle> Merge(List<Obstacle> shapes, List<int> cars)
    {
        var centres = shapes.ConvertAll(shape => shape.Box.Centre);
        var isMerged = new bool[shapes.Count];
        foreach (var car in cars)
        {
            if (isMerged[car])
            {
                continue;
            }

            var box = shapes[car].Box;
            var radiusSquared = (box.Length * box.Length + box.Width * box.Width) / 4;
            for (var i = 0; i < isMerged.Length; i++)
            {
                var isNear = (centres[i] - box.Centre).LengthSquared < radiusSquared;
                if (isNear && i != car && !isMerged[i] && Contains(box, shapes[i].Outline))
                {
                    shapes[car] = Union(shapes[car], shapes[i]);
                    isMerged[i] = true;
                }
            }
        }

        return [.. shapes.Where((_, i) => !isMerged[i])];
    }

    private static bool Contains(OrientedBox box, ReadOnlySpan<Vec2> outline)
    {
        var axis = Vec2.Toward(box.Yaw);
        var bounds = Bounds.Of(outline, axis);
        var centre = box.Centre.Along(axis);
        var min = bounds.Min - centre;
        var max = bounds.Max - centre;
        return Math.Max(-min.X, max.X) <= box.Length / 2 && Math.Max(-min.Y, max.Y) <= box.Width / 2;
    }

    private static Obstacle Union(Obstacle car, Obstacle fragment)
    {
        var corners = car.Outline.Concat(fragment.Outline).Select(corner => new CellPoint(corner, 0, 0));
        var bottom = Math.Min(car.Bottom, fragment.Bottom);
        var top = Math.Max(car.Top, fragment.Top);
        return new(car.Id, ConvexHull.Of([.. corners]), car.Box, bottom, top);
    }
}
