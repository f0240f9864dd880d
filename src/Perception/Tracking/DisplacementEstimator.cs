using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Measures how far an object has moved between two detections, from the edges of its bounding box. The centroid of the
/// visible part moves whenever the view changes, so it is not used. This follows the sides that face the sensor, and
/// ignores an edge where an occlusion begins.
/// </summary>
internal static class DisplacementEstimator
{
    /// <summary>In metres, corner to corner. A smaller object shows no sides to take its axes from.</summary>
    public const double SmallObjectSize = 1.2;

    /// <summary>In metres. Corners within this distance of an object's end belong to that end.</summary>
    private const double EndDepth = 0.15;

    /// <summary>
    /// In metres. An end this wide is a real face, and its position is right even if partly occluded.
    /// </summary>
    private const double MinFaceWidth = 0.35;

    /// <summary>In metres. Two ends whose displacements differ by less differ only by noise.</summary>
    private const double AgreementTolerance = 0.12;

    /// <summary>About cos 45°. A side at a greater angle to the line of sight is seen broadside.</summary>
    private const double BroadsideCosine = 0.7;

    /// <summary>In metres. Ends that differ less in distance, as a car's do, are seen about equally well.</summary>
    private const double LongSideLength = 6;

    /// <summary>In metres. With noisy ranges, returns this far apart begin to drop out of a cluster.</summary>
    private const double SparseReturnSpacing = 0.22;

    /// <summary>An end of an object, by its coordinate along an axis.</summary>
    private enum End
    {
        Neither,
        Min,
        Max,
    }

    /// <param name="expected">Used along an axis on which no end can be trusted.</param>
    public static Vec2 Between(Detection earlier, Detection later, Vec2 expected)
    {
        var laterIsSmall = later.Bounds.Diagonal < SmallObjectSize;
        if (laterIsSmall && earlier.Bounds.Diagonal < SmallObjectSize)
        {
            return OfSmallObject(earlier, later, expected);
        }

        var axis = laterIsSmall ? earlier.Axis : later.Axis;
        var along = AlongAxis(axis, earlier, later, expected);
        var across = AlongAxis(axis.Left, earlier, later, expected);
        return axis * along + axis.Left * across;
    }

    /// <summary>Measures along and across the line of sight.</summary>
    private static Vec2 OfSmallObject(Detection earlier, Detection later, Vec2 expected)
    {
        var lineOfSight = later.LineOfSight;
        var before = Bounds.Of(earlier.Hull, lineOfSight);
        var after = Bounds.Of(later.Hull, lineOfSight);
        var leftShift = after.Max.Y - before.Max.Y;
        var rightShift = after.Min.Y - before.Min.Y;
        var isLeftOccluded = earlier.IsLeftOccluded || later.IsLeftOccluded;
        var isRightOccluded = earlier.IsRightOccluded || later.IsRightOccluded;
        var across = (isLeftOccluded, isRightOccluded) switch
        {
            (false, false) => (leftShift + rightShift) / 2,
            (false, true) => leftShift,
            (true, false) => rightShift,
            (true, true) => ClampBetween(lineOfSight.Cross(expected), leftShift, rightShift),
        };

        // An occlusion may hide its nearest part too, so then its far side must agree.
        var nearShift = after.Min.X - before.Min.X;
        var farShift = after.Max.X - before.Max.X;
        var along =
            isLeftOccluded || isRightOccluded ? Combine(nearShift, farShift, lineOfSight.Dot(expected)) : nearShift;
        return lineOfSight * along + lineOfSight.Left * across;
    }

    private static double AlongAxis(Vec2 axis, Detection earlier, Detection later, Vec2 expected)
    {
        var before = Bounds.Of(earlier.Hull, axis);
        var after = Bounds.Of(later.Hull, axis);
        var minShift = after.Min.X - before.Min.X;
        var maxShift = after.Max.X - before.Max.X;
        var isMinOccluded = IsEndOccluded(earlier, -axis, -before.Min.X) || IsEndOccluded(later, -axis, -after.Min.X);
        var isMaxOccluded = IsEndOccluded(earlier, axis, before.Max.X) || IsEndOccluded(later, axis, after.Max.X);
        var combinedShift = Combine(minShift, maxShift, expected.Dot(axis));

        // Seen broadside, both ends are in view, and an object that only grows or shrinks has not moved.
        var isBroadside = Math.Abs(axis.Dot(later.LineOfSight)) < BroadsideCosine;
        if (isBroadside && !(isMinOccluded && isMaxOccluded))
        {
            if (isMinOccluded || isMaxOccluded)
            {
                return isMinOccluded ? maxShift : minShift;
            }

            return SparseEnd(after, later.Viewpoint.Along(axis)) switch
            {
                End.Min => maxShift,
                End.Max => minShift,
                _ => combinedShift,
            };
        }

        // The nearest part may be an arc on a roof. That slides with the beam, so it is not a face to follow.
        if (!later.IsFlat && later.FrontHeights().Bottom > later.Top - LidarResolution.Height)
        {
            return combinedShift;
        }

        var sensor = later.Viewpoint.Dot(axis);
        if (sensor < after.Min.X && !isMinOccluded)
        {
            return minShift;
        }

        if (sensor > after.Max.X && !isMaxOccluded)
        {
            return maxShift;
        }

        return isMinOccluded || isMaxOccluded ? expected.Dot(axis) : combinedShift;
    }

    /// <summary>
    /// The far end of a long side may be only the place where its returns become too sparse to be one cluster.
    /// </summary>
    /// <param name="sensor">In the same axes as the side.</param>
    private static End SparseEnd(Bounds side, Vec2 sensor)
    {
        var toMin = Math.Abs(side.Min.X - sensor.X);
        var toMax = Math.Abs(side.Max.X - sensor.X);
        var along = Math.Max(toMin, toMax);
        var across = Math.Min(Math.Abs(side.Min.Y - sensor.Y), Math.Abs(side.Max.Y - sensor.Y));
        var returnSpacing = LidarResolution.Azimuth * (along * along + across * across) / across;
        if (Math.Abs(toMax - toMin) > LongSideLength && returnSpacing > SparseReturnSpacing)
        {
            return toMax > toMin ? End.Max : End.Min;
        }

        return End.Neither;
    }

    /// <summary>
    /// The mean of two shifts that agree, or else the value between them nearest to the expected one.
    /// </summary>
    private static double Combine(double one, double other, double expected) =>
        Math.Abs(one - other) < AgreementTolerance ? (one + other) / 2 : ClampBetween(expected, one, other);

    private static double ClampBetween(double value, double one, double other) =>
        Math.Clamp(value, Math.Min(one, other), Math.Max(one, other));

    /// <summary>Whether an end of the detection is only the place where an occlusion begins.</summary>
    /// <param name="outwards">A unit vector that points out of that end.</param>
    /// <param name="endCoordinate">Where the end lies along that vector.</param>
    private static bool IsEndOccluded(Detection detection, Vec2 outwards, double endCoordinate)
    {
        var pointsLeft = detection.LineOfSight.Cross(outwards) > 0;
        var edge = pointsLeft ? detection.LeftEdge : detection.RightEdge;
        var isEdgeOccluded = pointsLeft ? detection.IsLeftOccluded : detection.IsRightOccluded;
        if (!isEdgeOccluded || edge.Dot(outwards) < endCoordinate - EndDepth)
        {
            return false;
        }

        foreach (var corner in detection.Hull)
        {
            if (corner.Dot(outwards) >= endCoordinate - EndDepth && corner.DistanceTo(edge) > MinFaceWidth)
            {
                return false;
            }
        }

        return true;
    }
}
