using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Detects motion by free-space violation: the object has left space that is now seen to be empty, or has entered space
/// that was. A displacement of the outline alone is not enough, since the visible part of a parked car moves too.
/// </summary>
internal static class FreeSpaceCheck
{
    /// <summary>In metres. A smaller drift is within the margins of a visibility query.</summary>
    private const double NegligibleDrift = 0.05;

    /// <summary>In radians. The same for a drift of the heading.</summary>
    private const double NegligibleRotation = 0.002;

    /// <summary>A drift that leaves more than this share of a displacement unexplained is not its cause.</summary>
    private const double UnexplainedShare = 0.75;

    /// <summary>The share of an object's points that must violate free space.</summary>
    private const double MinEmptyShare = 0.2;

    /// <summary>
    /// The same with the narrower margins of <see cref="VisibilityQuery.IsRecent"/>, which err more often.
    /// </summary>
    private const double MinEmptyShareWithNarrowMargins = 0.45;

    /// <summary>In metres. A detection whose diagonal exceeds its width by more is a side, not a pedestrian.</summary>
    private const double PedestrianDepth = 0.4;

    /// <summary>Whether the object has still moved if the whole map has drifted by that much.</summary>
    public static bool HasMovedDespite(
        MapDrift drift,
        ReadOnlySpan<Detection> window,
        RangeImageHistory images,
        Vec2 velocity,
        bool wasStatic
    )
    {
        var first = window[0];
        var last = window[^1];
        var apparentMotion = drift.At(last.Bounds.Centre);
        var lateralLimit = NegligibleDrift + NegligibleRotation * last.Range;
        if (!SteadyMotionCheck.IsOutsideGate(apparentMotion, last.LineOfSight, NegligibleDrift, lateralLimit))
        {
            return true;
        }

        var displacement = velocity * (last.Time - first.Time);
        var ownMotion = displacement - apparentMotion;
        var isUnexplained =
            ownMotion.Length > UnexplainedShare * displacement.Length
            || SteadyMotionCheck.IsAboveNoise(first, last, ownMotion);
        return isUnexplained && HasMoved(window, images, velocity, wasStatic, drift);
    }

    /// <param name="window">Consecutive detections of one object, oldest first.</param>
    /// <param name="wasStatic">It has been seen to stand, and never to move.</param>
    /// <param name="drift">How far the map is assumed to have drifted during the window.</param>
    public static bool HasMoved(
        ReadOnlySpan<Detection> window,
        RangeImageHistory images,
        Vec2 velocity,
        bool wasStatic,
        MapDrift drift
    )
    {
        var first = window[0];
        var last = window[^1];
        var sameBeams = images.StationarySince <= first.Time;
        if (!sameBeams && ScanArtefacts.MaySlideWithSensor(window, images.Newest.Motion.Speed))
        {
            return false;
        }

        // A beam that passes just over an object shows nothing. It counts only if the sensor has not moved, or if it is
        // the one beam that hit a far, upright face.
        var countsBeamsAbove = sameBeams || IsFarUprightFace(window, velocity, wasStatic);
        var topMargin = countsBeamsAbove ? LidarResolution.Height : -LidarResolution.TopMargin;

        // Nor does one that passes just under a bar or a rail.
        var bottomMargin =
            !sameBeams && ScanArtefacts.IsThinAndRaised(last, images.Newest) ? 0 : LidarResolution.Height;
        var minNarrowShare = IsEmerging(first, last) ? MinEmptyShare : MinEmptyShareWithNarrowMargins;
        return ViolatingShare(isRecent: false) >= MinEmptyShare
            || ViolatingShare(isRecent: true) >= minNarrowShare
            || LongObjectCheck.HasMoved(first, last, velocity, images, topMargin, drift);

        double ViolatingShare(bool isRecent)
        {
            var vacated = EmptyShare(first, images.Newest, drift, isRecent);
            var entered = EmptyShare(last, images.At(first.Time), -drift, isRecent);
            return vacated + entered;
        }

        double EmptyShare(Detection detection, RangeImage image, MapDrift driftToImage, bool isRecent) =>
            detection.ShareOfPoints(point =>
            {
                var query = new VisibilityQuery(point.Bottom - bottomMargin, point.Top + topMargin)
                {
                    SameBeams = sameBeams,
                    IsRecent = isRecent,
                };
                var position = point.Position + driftToImage.At(point.Position);
                return image.EvidenceAt(position, query, out _) == Evidence.Empty;
            });
    }

    private static bool IsFarUprightFace(ReadOnlySpan<Detection> window, Vec2 velocity, bool wasStatic)
    {
        var distance = velocity.Length * (window[^1].Time - window[0].Time);
        var mayBeOnTopFace =
            (wasStatic || distance < ScanArtefacts.FewColumnsWidth)
            && ScanArtefacts.MovesInSensorDirection(window, velocity);
        return !mayBeOnTopFace && ScanArtefacts.IsOneBeamOnFarFace(window);
    }

    /// <summary>
    /// A pedestrian who steps out from behind something has left no visible space, so only the leading edge gives
    /// evidence.
    /// </summary>
    private static bool IsEmerging(Detection first, Detection last) =>
        last.IsLeftOccluded != last.IsRightOccluded
        && last.Width - first.Width > SteadyMotionCheck.MinDisplacement
        && last.Bounds.Diagonal < last.Width + PedestrianDepth;
}
