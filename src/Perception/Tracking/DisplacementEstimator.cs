using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Tracking;

/// <summary>
/// How far an object has moved between two sightings. The middle of what is visible wanders as the view changes, so
/// this follows the sides that face the sensor, and never an edge that is only the shadow of something nearer.
/// </summary>
internal static class DisplacementEstimator
{
    /// <summary>In metres, corner to corner. Anything smaller shows no sides to take its axes from.</summary>
    public const double SmallSize = 1.2;

    /// <summary>Spots within this many metres of an object's end make up that end.</summary>
    private const double EndDepth = 0.15;

    /// <summary>
    /// An end that is this many metres wide is a face, and is in its true place even if partly hidden.
    /// </summary>
    private const double FaceWidth = 0.35;

    /// <summary>Two ends whose shifts differ by fewer metres differ only by noise.</summary>
    private const double Agreement = 0.12;

    /// <summary>The cosine of 45°: a side at more than that to the line of sight is seen square on.</summary>
    private const double SquareOn = 0.7;

    /// <summary>In metres. Ends that differ less in distance, as a car's do, are seen about equally well.</summary>
    private const double LongSide = 6;

    /// <summary>In metres. With noisy ranges, returns this far apart begin to fall out of a cluster.</summary>
    private const double FrayedSpacing = 0.22;

    /// <param name="expected">Stands in along an axis on which no end can be trusted.</param>
    public static Vec2 Between(Detection earlier, Detection later, Vec2 expected)
    {
        if (earlier.Bounds.Size.Length < SmallSize && later.Bounds.Size.Length < SmallSize)
        {
            return OfSmallThing(earlier, later, expected);
        }

        var axis = later.Bounds.Size.Length < SmallSize ? earlier.Axis : later.Axis;
        return axis * Along(axis, earlier, later, expected) + axis.Left * Along(axis.Left, earlier, later, expected);
    }

    private static Vec2 OfSmallThing(Detection earlier, Detection later, Vec2 expected)
    {
        var sight = later.LineOfSight;
        var then = Bounds.Of(earlier.Hull, sight);
        var now = Bounds.Of(later.Hull, sight);
        var left = now.Max.Y - then.Max.Y;
        var right = now.Min.Y - then.Min.Y;
        var across = (earlier.LeftIsCut || later.LeftIsCut, earlier.RightIsCut || later.RightIsCut) switch
        {
            (false, false) => (left + right) / 2,
            (false, true) => left,
            (true, false) => right,
            _ => Math.Clamp(sight.Cross(expected), Math.Min(left, right), Math.Max(left, right)),
        };

        // A shadow may hide its nearest part too, so then its far side must agree.
        var near = now.Min.X - then.Min.X;
        var far = now.Max.X - then.Max.X;
        var whole = !(earlier.LeftIsCut || later.LeftIsCut || earlier.RightIsCut || later.RightIsCut);
        return sight * (whole ? near : Agreed(near, far, sight.Dot(expected))) + sight.Left * across;
    }

    private static double Along(Vec2 axis, Detection earlier, Detection later, Vec2 expected)
    {
        var then = Bounds.Of(earlier.Hull, axis);
        var now = Bounds.Of(later.Hull, axis);
        var low = now.Min.X - then.Min.X;
        var high = now.Max.X - then.Max.X;
        var lowIsCut = IsCut(earlier, -axis, -then.Min.X) || IsCut(later, -axis, -now.Min.X);
        var highIsCut = IsCut(earlier, axis, then.Max.X) || IsCut(later, axis, now.Max.X);
        var bothEnds = Agreed(low, high, expected.Dot(axis));

        // Seen square on, both ends show, and an object that only grows or shrinks has not moved.
        var squareOn = Math.Abs(axis.Dot(later.LineOfSight)) < SquareOn;
        if (squareOn && !(lowIsCut && highIsCut))
        {
            var frayed = FrayedEnd(now, later.Viewpoint.Along(axis));
            return lowIsCut ? high
                : highIsCut ? low
                : frayed < 0 ? high
                : frayed > 0 ? low
                : bothEnds;
        }

        // An arc on a roof slides with the beam, so it is no face to follow.
        if (!later.IsFlat && later.FrontHeights().Low > later.Top - FreeSpaceCheck.FaceHeight)
        {
            return bothEnds;
        }

        var eye = later.Viewpoint.Dot(axis);
        if (eye < now.Min.X && !lowIsCut)
        {
            return low;
        }

        if (eye > now.Max.X && !highIsCut)
        {
            return high;
        }

        return lowIsCut || highIsCut ? expected.Dot(axis) : bothEnds;
    }

    /// <summary>
    /// The far end of a long side may be only where its returns lie too far apart to be one cluster.
    /// </summary>
    /// <returns>-1 if that may be so of the low end, 1 of the high end, and 0 of neither.</returns>
    private static int FrayedEnd(Bounds side, Vec2 eye)
    {
        var toLow = Math.Abs(side.Min.X - eye.X);
        var toHigh = Math.Abs(side.Max.X - eye.X);
        var along = Math.Max(toLow, toHigh);
        var across = Math.Min(Math.Abs(side.Min.Y - eye.Y), Math.Abs(side.Max.Y - eye.Y));
        var spacing = FreeSpaceCheck.FiringAngle * (along * along + across * across) / across;
        return Math.Abs(toHigh - toLow) > LongSide && spacing > FrayedSpacing ? Math.Sign(toHigh - toLow) : 0;
    }

    /// <summary>The shift of two ends. Where they disagree, the one nearer to what was expected is believed.</summary>
    private static double Agreed(double one, double other, double expected) =>
        Math.Abs(one - other) < Agreement
            ? (one + other) / 2
            : Math.Clamp(expected, Math.Min(one, other), Math.Max(one, other));

    /// <summary>Whether the end that points this way, and reaches this far, is only where a shadow begins.</summary>
    private static bool IsCut(Detection sighting, Vec2 outwards, double reach)
    {
        var pointsLeft = sighting.LineOfSight.Cross(outwards) > 0;
        var edge = pointsLeft ? sighting.LeftEdge : sighting.RightEdge;
        if (!(pointsLeft ? sighting.LeftIsCut : sighting.RightIsCut) || edge.Dot(outwards) < reach - EndDepth)
        {
            return false;
        }

        foreach (var corner in sighting.Hull)
        {
            if (corner.Dot(outwards) >= reach - EndDepth && corner.DistanceTo(edge) > FaceWidth)
            {
                return false;
            }
        }

        return true;
    }
}
