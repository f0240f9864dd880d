using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Tracking;

namespace Tiller.Perception.Grouping;

/// <summary>
/// The ranges, bearings and heights that a cluster covers as the sensor sees it, in metres and radians in the level
/// frame. It grows as fragments are merged into it.
/// </summary>
internal sealed class Silhouette
{
    /// <summary>In radians: about three firings. Bearings that differ by less are adjacent.</summary>
    public const double AdjacentAngle = 0.011;

    /// <summary>In metres. The returns within this range of the nearest one are the cluster's front.</summary>
    public const double FaceDepth = 0.2;

    /// <summary>In metres. A narrow object has at most a bicycle's length behind its face.</summary>
    public const double BicycleLength = 2;

    /// <summary>In metres. A front this wide faces the sensor, and is not a side at a grazing angle.</summary>
    private const double MinFaceWidth = 0.1;

    /// <summary>In metres. A narrower face is not a car's.</summary>
    private const double MinCarWidth = 1;

    /// <summary>In metres. An arc across a roof spans less height than this.</summary>
    private const double MaxFlatHeight = 0.15;

    /// <summary>A cluster that is this many times deeper than wide is a side at a grazing angle.</summary>
    private const double GrazingDepthToWidth = 3;

    private Silhouette(ClusterPart part)
    {
        Parts = [part];
        Owner = part.Owner;
    }

    public List<ClusterPart> Parts { get; }

    /// <inheritdoc cref="ClusterPart.Owner"/>
    public Track? Owner { get; }

    /// <summary>One of its returns.</summary>
    public Vec2 SamplePoint { get; private init; }

    public double NearRange { get; private init; }

    public double FarRange { get; private set; }

    public double Bottom { get; private init; }

    public double Top { get; private init; }

    public double RightBearing { get; private set; }

    /// <summary>Not wrapped, so it is never less than <see cref="RightBearing"/>.</summary>
    public double LeftBearing { get; private set; }

    public bool HasFace { get; private init; }

    public double AngularWidth => LeftBearing - RightBearing;

    public bool IsFlat => Top - Bottom < MaxFlatHeight;

    /// <summary>It is a single column of returns, or a part of a side at a grazing angle.</summary>
    public bool IsEdgeOn => AngularWidth < AdjacentAngle / 2 + (FarRange - NearRange) / NearRange / GrazingDepthToWidth;

    /// <summary>It looks like a pedestrian, a post or a bicycle.</summary>
    public bool IsSlim => HasFace && AngularWidth * NearRange < MinCarWidth && FarRange - NearRange < BicycleLength;

    /// <param name="members">The indices of the part's points.</param>
    /// <param name="sweep">In the level frame.</param>
    /// <param name="heights">Of all the scan's points, above the ground.</param>
    public static Silhouette Of(ClusterPart part, ReadOnlySpan<int> members, Sweep sweep, ReadOnlySpan<float> heights)
    {
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        var first = new Vec2(x[members[0]], y[members[0]]);
        var rightmost = first;
        var leftmost = first;
        var nearSquared = double.MaxValue;
        var farSquared = 0.0;
        var bottom = double.MaxValue;
        var top = double.MinValue;
        foreach (var i in members)
        {
            var point = new Vec2(x[i], y[i]);
            nearSquared = double.MinNative(nearSquared, point.LengthSquared);
            farSquared = double.MaxNative(farSquared, point.LengthSquared);
            bottom = double.MinNative(bottom, heights[i]);
            top = double.MaxNative(top, heights[i]);
            rightmost = rightmost.Cross(point) < 0 ? point : rightmost;
            leftmost = leftmost.Cross(point) > 0 ? point : leftmost;
        }

        var nearRange = Math.Sqrt(nearSquared);
        var rightBearing = rightmost.Bearing;
        var angularWidth = Math.Abs(Angle.Wrap(leftmost.Bearing - rightBearing));
        return new(part)
        {
            SamplePoint = first,
            NearRange = nearRange,
            FarRange = Math.Sqrt(farSquared),
            Bottom = bottom,
            Top = top,
            RightBearing = rightBearing,
            LeftBearing = rightBearing + angularWidth,
            HasFace = HasWideFront(sweep, members, nearRange, Vec2.Toward(rightBearing)),
        };
    }

    /// <summary>The angle that both cover; negative for a gap between them.</summary>
    public double Overlap(Silhouette other)
    {
        var (right, left) = UnwrappedBearings(other);
        return Math.Min(LeftBearing, left) - Math.Max(RightBearing, right);
    }

    public void Merge(Silhouette fragment)
    {
        var (right, left) = UnwrappedBearings(fragment);
        RightBearing = Math.Min(RightBearing, right);
        LeftBearing = Math.Max(LeftBearing, left);
        FarRange = Math.Max(FarRange, fragment.FarRange);
        Parts.AddRange(fragment.Parts);
    }

    private static bool HasWideFront(Sweep sweep, ReadOnlySpan<int> members, double nearRange, Vec2 lineOfSight)
    {
        ReadOnlySpan<float> x = sweep.X;
        ReadOnlySpan<float> y = sweep.Y;
        var maxRangeSquared = (nearRange + FaceDepth) * (nearRange + FaceDepth);
        var right = double.MaxValue;
        var left = double.MinValue;
        foreach (var i in members)
        {
            var point = new Vec2(x[i], y[i]);
            if (point.LengthSquared < maxRangeSquared)
            {
                var lateral = lineOfSight.Cross(point);
                right = double.MinNative(right, lateral);
                left = double.MaxNative(left, lateral);
                if (left - right > MinFaceWidth)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>The other's bearings, shifted by whole turns to lie within half a turn of this one's.</summary>
    private (double Right, double Left) UnwrappedBearings(Silhouette other)
    {
        var right = RightBearing + Angle.Wrap(other.RightBearing - RightBearing);
        return (right, right + other.LeftBearing - other.RightBearing);
    }
}
