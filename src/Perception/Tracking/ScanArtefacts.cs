using Tiller.Core.Geometry;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Recognises returns that slide over a static object as the sensor moves, and so look like a moving object. A window
/// is a series of consecutive detections of one object, oldest first.
/// </summary>
internal static class ScanArtefacts
{
    /// <summary>In metres. A narrower detection is a few columns of returns, where a column is one firing.</summary>
    public const double FewColumnsWidth = 0.3;

    /// <summary>In metres. A narrower detection is a single column.</summary>
    private const double OneColumnWidth = 0.11;

    /// <summary>In metres. Beyond this range, one beam may be all that hits an upright face.</summary>
    private const double SingleBeamRange = 8;

    /// <summary>In metres. One beam's hits rise or fall smoothly, so a larger step is a change of beam.</summary>
    private const double MaxHeightStep = 0.3;

    /// <summary>In m/s. The trace of a beam on a roof changes its range by less than this.</summary>
    private const double MaxTraceRangeRate = 0.8;

    /// <summary>The same as a share of the car's speed. The larger of the two applies.</summary>
    private const double MaxTraceRangeRateShare = 0.3;

    /// <summary>About cos 45°. Two directions at a smaller angle count as the same.</summary>
    private const double SameDirectionCosine = 0.7;

    /// <summary>In metres. A detection that reaches higher is tall enough for a car.</summary>
    private const double MinCarHeight = 0.9;

    /// <summary>In metres. A single beam's trace that is lower may be on a kerb or a slope.</summary>
    private const double MinBumperHeight = 0.3;

    /// <summary>In metres. The back of a car is at least this wide.</summary>
    private const double MinCarWidth = 1.2;

    /// <summary>In metres. The back of a cyclist is at least this wide.</summary>
    private const double MinCyclistWidth = 0.25;

    /// <summary>In metres, corner to corner. A larger detection is more than a car's back and roof.</summary>
    private const double MaxCarSize = 6;

    /// <summary>Beams pass under fewer of the points of anything that has legs or wheels.</summary>
    private const double MinRaisedShare = 0.7;

    /// <summary>
    /// Whether the detections may be a column on a side at a grazing angle, the part of something that is visible
    /// through a gap, or one beam's trace on a roof.
    /// </summary>
    public static bool MaySlideWithSensor(ReadOnlySpan<Detection> window, double carSpeed)
    {
        var anyIsFlat = false;
        var occludedOnBothSides = 0;
        var maxWidth = 0.0;
        foreach (var detection in window)
        {
            anyIsFlat |= detection.IsFlat;
            maxWidth = Math.Max(maxWidth, detection.Width);
            occludedOnBothSides += detection.IsLeftOccluded && detection.IsRightOccluded ? 1 : 0;
        }

        if (maxWidth < OneColumnWidth)
        {
            return true;
        }

        var isSeenThroughGap = 2 * occludedOnBothSides > window.Length;
        var hasShrunk = window[^1].Width < window[0].Width / 2;
        if (anyIsFlat && (isSeenThroughGap || hasShrunk))
        {
            return true;
        }

        var front = window[^1].FrontHeights();
        var isThin = anyIsFlat || maxWidth < FewColumnsWidth || front.Top - front.Bottom < LidarResolution.Height;
        return isThin && KeepsItsRange(window, carSpeed);
    }

    /// <summary>
    /// Whether one beam hits most of it while another passes underneath. The part of such a thing that the beam meets
    /// slides along it as the sensor moves.
    /// </summary>
    /// <param name="image">Of the scan that made the detection.</param>
    public static bool IsThinAndRaised(Detection detection, RangeImage image) =>
        detection.ShareOfPoints(point =>
            point.Top - point.Bottom < LidarResolution.Height
            && image.EvidenceAt(point.Position, 0, point.Bottom - LidarResolution.Height) == Evidence.Empty
        ) > MinRaisedShare;

    /// <summary>Whether one and the same beam made all the detections, from far enough away to be on a face.</summary>
    public static bool IsOneBeamOnFarFace(ReadOnlySpan<Detection> window)
    {
        for (var i = 0; i < window.Length; i++)
        {
            var changesBeam = i > 0 && Math.Abs(window[i].Top - window[i - 1].Top) > MaxHeightStep;
            if (!window[i].IsFlat || changesBeam)
            {
                return false;
            }
        }

        return window[^1].Range > SingleBeamRange;
    }

    /// <summary>A beam that rises off a face slides over the top, in the direction in which the sensor moves.</summary>
    public static bool MovesInSensorDirection(ReadOnlySpan<Detection> window, Vec2 velocity)
    {
        var sensorTravel = window[^1].Viewpoint - window[0].Viewpoint;
        return velocity.Dot(sensorTravel) > SameDirectionCosine * velocity.Length * sensorTravel.Length;
    }

    /// <summary>
    /// Whether it could be the back of a distant lead vehicle with the sensor's own speed. The beam that hits it may
    /// pass over the space that it has left. It then differs from an arc on a roof only in how far it travels.
    /// </summary>
    /// <param name="isKnownToMove">If so, it may be as narrow as a cyclist.</param>
    public static bool MayBeLeadVehicle(Detection detection, bool isKnownToMove)
    {
        var isHighEnough = detection.Top > MinCarHeight || (detection.IsFlat && detection.Bottom > MinBumperHeight);
        var minWidth = isKnownToMove ? MinCyclistWidth : MinCarWidth;
        return detection.Range > SingleBeamRange
            && isHighEnough
            && detection.Bounds.Diagonal < MaxCarSize
            && detection.Width > minWidth;
    }

    /// <summary>
    /// Where one beam cuts a level roof or a thin bar, its trace slides along as the car moves, and keeps its range. A
    /// real face changes the range of both its nearest point and its centre, in both halves of the window.
    /// </summary>
    private static bool KeepsItsRange(ReadOnlySpan<Detection> window, double carSpeed)
    {
        var middle = window[window.Length / 2];
        var minRate = Math.Max(MaxTraceRangeRate, MaxTraceRangeRateShare * Math.Abs(carSpeed));
        var sign = window[^1].Range > window[0].Range ? 1 : -1;
        return !ChangesRange(window[0], middle, sign, minRate) || !ChangesRange(middle, window[^1], sign, minRate);
    }

    private static bool ChangesRange(Detection earlier, Detection later, int sign, double minRate)
    {
        var minChange = minRate * (later.Time - earlier.Time);
        var nearestChange = later.Range - earlier.Range;
        var centreChange = RangeOfCentre(later) - RangeOfCentre(earlier);
        return sign * nearestChange > minChange && sign * centreChange > minChange;
    }

    private static double RangeOfCentre(Detection detection) => detection.Bounds.Centre.DistanceTo(detection.Viewpoint);
}
