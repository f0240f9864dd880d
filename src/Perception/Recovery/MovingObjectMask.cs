using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Recovery;

/// <summary>
/// Where a return may be on a moving object without being in its detection. The side of a vehicle slides along itself,
/// so its returns come back to one place like those of a wall.
/// </summary>
internal sealed class MovingObjectMask
{
    /// <summary>In metres, around what has been seen of the object.</summary>
    private const double Margin = 1;

    /// <summary>In metres. What is this wide, or faster than a pedestrian, may be a vehicle.</summary>
    private const double MinVehicleWidth = 1.2;

    /// <summary>In m/s.</summary>
    private const double MaxWalkingSpeed = 2.5;

    /// <summary>In metres: a bus. So much of a vehicle's side may be missing from its detection.</summary>
    private const double MaxUnseenLength = 13;

    private readonly List<(Vec2 Forwards, Bounds Bounds)> areas = [];

    public void Update(IReadOnlyList<Track> tracks, double now)
    {
        areas.Clear();
        foreach (var track in tracks.Where(track => track.IsMoving))
        {
            var speed = track.Velocity.Length;
            var forwards = track.Velocity / speed;
            var seen = Bounds.Of(track.Outline, forwards);
            var mayBeVehicle = speed > MaxWalkingSpeed || seen.Size.Y > MinVehicleWidth;
            var margins = new Vec2(mayBeVehicle ? MaxUnseenLength : Margin, Margin);
            var travel = track.DisplacementAt(now).Along(forwards);
            areas.Add((forwards, new(seen.Min + travel - margins, seen.Max + travel + margins)));
        }
    }

    /// <param name="position">In the map frame.</param>
    public bool Covers(Vec2 position)
    {
        foreach (var (forwards, (min, max)) in areas)
        {
            var point = position.Along(forwards);
            if (point.X > min.X && point.X < max.X && point.Y > min.Y && point.Y < max.Y)
            {
                return true;
            }
        }

        return false;
    }
}
