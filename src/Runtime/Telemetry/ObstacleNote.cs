using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Runtime.Telemetry;

/// <summary>An obstacle as reports and the dashboard describe it, in metres and seconds.</summary>
/// <param name="Length">The longer side of its box.</param>
/// <param name="Width">The shorter.</param>
/// <param name="Height">Of its highest point above the ground.</param>
/// <param name="Bottom">The same, of its lowest. It tells a branch from a post.</param>
/// <param name="Age">Since it was first seen. Null for one that was mapped in advance.</param>
internal sealed record ObstacleNote(
    int Id,
    Vec2 Centre,
    Vec2[] Outline,
    double Length,
    double Width,
    double Height,
    double Bottom,
    Vec2 Velocity,
    double? Age
)
{
    /// <param name="now">On the clock of the obstacle's own times.</param>
    public static ObstacleNote Of(Obstacle obstacle, double now) =>
        new(
            obstacle.Id,
            obstacle.Box.Centre,
            obstacle.Outline,
            Math.Max(obstacle.Box.Length, obstacle.Box.Width),
            Math.Min(obstacle.Box.Length, obstacle.Box.Width),
            obstacle.Top,
            obstacle.Bottom,
            obstacle.Velocity,
            obstacle.Id < 0 ? null : Math.Max(0, now - obstacle.FirstSeen)
        );

    /// <summary>Null if neither the map nor the course has an obstacle with this id.</summary>
    public static ObstacleNote? Find(int? id, ObstacleMap? map, IReadOnlyList<Obstacle> mapped)
    {
        var found = id is null ? null : (map?.Obstacles ?? []).Concat(mapped).FirstOrDefault(each => each.Id == id);
        return found is null ? null : Of(found, map?.CaptureTime ?? 0);
    }
}
