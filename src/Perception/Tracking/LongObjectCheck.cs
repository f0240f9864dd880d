using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// The free-space check for a long object, such as a bus. A side that slides along itself occupies almost the same
/// space at any speed. Only the part that it has gained at the front, or left at the back, can show that it moves.
/// </summary>
internal static class LongObjectCheck
{
    /// <summary>In metres. A shorter object passes the ordinary check, even at walking speed.</summary>
    private const double MinLength = 2.5;

    /// <summary>In metres along the motion. A shorter overhang may be the noise of the pose and of an edge.</summary>
    private const double MinOverhang = 0.25;

    /// <summary>
    /// In metres across the line of sight. At a grazing angle, a beam that only just misses a wall passes along metres
    /// of it.
    /// </summary>
    private const double MinLateralOverhang = 0.12;

    /// <summary>Of the points in the overhang. Those next to the old end are within the query's margins.</summary>
    private const double MinEmptyShare = 0.3;

    /// <param name="topMargin">How far above a point a beam may pass, in metres, and still show it empty.</param>
    /// <param name="drift">How far the map is assumed to have drifted between the detections.</param>
    public static bool HasMoved(
        Detection first,
        Detection last,
        Vec2 velocity,
        RangeImageHistory images,
        double topMargin,
        MapDrift drift
    )
    {
        var forwards = velocity / velocity.Length;
        var before = Bounds.Of(first.Hull, forwards);
        var after = Bounds.Of(last.Hull, forwards);
        if (Math.Min(before.Size.X, after.Size.X) < MinLength)
        {
            return false;
        }

        var sameBeams = images.StationarySince <= first.Time;

        // A wall also gets shorter as something hides it. A beam that grazes its top must not count then.
        var belowTop = first.IsFlat ? double.MaxValue : first.Top - LidarResolution.Height;
        return IsOverhangEmpty(last, forwards, before.Max.X, images.At(first.Time), -drift, double.MaxValue)
            || IsOverhangEmpty(first, -forwards, -after.Min.X, images.Newest, drift, belowTop);

        // Whether the part of one detection that extends past the other's end is empty in the other's scan.
        bool IsOverhangEmpty(
            Detection detection,
            Vec2 outwards,
            double otherEnd,
            RangeImage image,
            MapDrift driftToImage,
            double maxHeight
        )
        {
            var pointCount = 0;
            var emptyCount = 0;
            var isLongEnough = false;
            foreach (var point in detection.Points)
            {
                var position = point.Position + driftToImage.At(point.Position);
                var overhang = position.Dot(outwards) - otherEnd;
                if (overhang <= 0)
                {
                    continue;
                }

                pointCount++;
                var top = Math.Min(point.Top + topMargin, maxHeight);
                var query = new VisibilityQuery(point.Bottom - LidarResolution.Height, top)
                {
                    SameBeams = sameBeams,
                    IsRecent = true,
                };
                if (image.EvidenceAt(position, query, out _) == Evidence.Empty)
                {
                    emptyCount++;
                    var fromSensor = position - image.Motion.Origin;
                    var lateralOverhang = overhang * Math.Abs(fromSensor.Cross(outwards)) / fromSensor.Length;
                    isLongEnough |= overhang > MinOverhang && lateralOverhang > MinLateralOverhang;
                }
            }

            return isLongEnough && emptyCount >= MinEmptyShare * pointCount;
        }
    }
}
