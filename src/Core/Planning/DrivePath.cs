using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Core.Planning;

/// <summary>A pose of the rear axle. The yaw is the car's, so in reverse it points against the motion.</summary>
/// <param name="Curvature">
/// tan(steering angle) / wheelbase: positive with the wheels to the left, in either gear.
/// </param>
public readonly record struct PathPoint(Pose Pose, double Curvature);

/// <summary>
/// A line for the rear axle to follow in one gear. A manoeuvre is a series of these, each driven to rest.
/// </summary>
public sealed class DrivePath
{
    /// <summary>A path that has come within this many metres of a position is passing it.</summary>
    private const double PassingDistance = 1;

    /// <summary>Points closer than this to a cut are left out, so that no step is nearly zero, in metres.</summary>
    private const double MinStep = 1e-4;

    private readonly PathPoint[] points;
    private readonly double[] distances;

    /// <param name="points">
    /// One or more, in driving order, no further apart than about a quarter of a wheelbase.
    /// </param>
    /// <param name="gear">Drive or reverse.</param>
    public DrivePath(IEnumerable<PathPoint> points, Gear gear = Gear.Drive)
    {
        this.points = [.. points];
        ArgumentOutOfRangeException.ThrowIfZero(this.points.Length, nameof(points));
        Gear = gear;
        distances = new double[this.points.Length];
        for (var i = 1; i < distances.Length; i++)
        {
            distances[i] = distances[i - 1] + this.points[i - 1].Pose.Position.DistanceTo(this.points[i].Pose.Position);
        }
    }

    public Gear Gear { get; }

    /// <summary>1 forwards, -1 in reverse.</summary>
    public int Direction => Gear == Gear.Reverse ? -1 : 1;

    public IReadOnlyList<PathPoint> Points => points;

    /// <summary>How far along the path each point lies.</summary>
    public IReadOnlyList<double> Distances => distances;

    public double Length => distances[^1];

    /// <summary>Beyond its ends the path carries on along the arc it has there.</summary>
    public PathPoint At(double distance)
    {
        if (distance <= 0 || distance >= Length)
        {
            var end = distance <= 0 ? points[0] : points[^1];
            var beyond = distance <= 0 ? distance : distance - Length;
            return end with { Pose = end.Pose.Advanced(beyond * Direction, beyond * Direction * end.Curvature) };
        }

        var i = IndexBefore(distance);
        var a = points[i];
        var b = points[i + 1];
        var step = distances[i + 1] - distances[i];
        var fraction = (distance - distances[i]) / step;
        var pose = Pose.Lerp(a.Pose, b.Pose, fraction);

        // On the arc and not on its chord: a planner that starts from its last path would otherwise creep inward.
        var bulge = Angle.Wrap(b.Pose.Yaw - a.Pose.Yaw) * Direction * step * fraction * (1 - fraction) / 2;
        var onArc = pose with { Position = pose.ToMap(new(0, -bulge)) };
        return new(onArc, double.Lerp(a.Curvature, b.Curvature, fraction));
    }

    /// <summary>
    /// How far along the path a position lies: negative before it, above <see cref="Length"/> past it.
    /// Where the path comes back to the same place, the first pass counts.
    /// </summary>
    public double Project(Vec2 position)
    {
        var nearest = 0;
        var least = double.PositiveInfinity;
        for (var i = 0; i < points.Length; i++)
        {
            var gap = points[i].Pose.Position.DistanceTo(position);
            if (gap < least)
            {
                nearest = i;
                least = gap;
            }
            else if (least < PassingDistance && gap > 2 * least + PassingDistance)
            {
                // The path has passed the position and is clearly leaving it.
                break;
            }
        }

        return distances[nearest] + points[nearest].Pose.ToLocal(position).X * Direction;
    }

    /// <summary>The part between two distances, held within the path's ends.</summary>
    public DrivePath Between(double from, double to)
    {
        from = Math.Clamp(from, 0, Length);
        to = Math.Clamp(to, from, Length);
        var inner = points.Where((_, i) => distances[i] > from + MinStep && distances[i] < to - MinStep);
        return new(to - from > MinStep ? [At(from), .. inner, At(to)] : [At(from)], Gear);
    }

    /// <summary>The last point at or before a distance.</summary>
    internal int IndexBefore(double distance)
    {
        var found = Array.BinarySearch(distances, distance);
        var index = found >= 0 ? found : Math.Max(0, ~found - 1);
        while (index + 1 < distances.Length && distances[index + 1] <= distance)
        {
            index++;
        }

        return index;
    }
}
