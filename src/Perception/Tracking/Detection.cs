using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>One object as one scan shows it, in the map frame. Lengths and heights are in metres.</summary>
internal sealed class Detection
{
    /// <summary>Fewer returns than this, with no other object near them, may be noise.</summary>
    public const int MinReliableReturns = 6;

    /// <summary>How many points <see cref="ShareOfPoints"/> tests, which bounds its time for a large object.</summary>
    private const int MaxSamples = 16;

    /// <summary>In metres. Points within this range of the nearest one are the object's front.</summary>
    private const double FrontDepth = 0.3;

    /// <summary>In metres. This near, anything that matters gives more than a few returns.</summary>
    private const double SpeckRange = 15;

    /// <summary>
    /// In metres. This near, flakes are so dense that two or three sometimes meet and pass the filter.
    /// </summary>
    private const double FlakeClusterRange = 8;

    /// <summary>More than three flakes give. At that range, a leg gives as many.</summary>
    private const int MinReturnsAmongFlakes = 10;

    /// <summary>Too many to lie in a straight line by chance.</summary>
    private const int MinReturnsOfSolidTrace = 10;

    /// <summary>In metres. Over less, a trace on a bump in the ground is straight too.</summary>
    private const double MinSolidTraceWidth = 1;

    /// <summary>In metres: the noise of the ranges, peak to peak.</summary>
    private const double MaxSolidTraceDepth = 0.15;

    private Vec2? axis;

    /// <param name="time">When the beams passed over it.</param>
    /// <param name="viewpoint">Where the sensor was.</param>
    public Detection(CellPoint[] points, int returnCount, double time, Vec2 viewpoint)
    {
        Points = points;
        ReturnCount = returnCount;
        Time = time;
        Viewpoint = viewpoint;
        Hull = ConvexHull.Of(points);
        Bounds = Bounds.Of(Hull);
        Bottom = points.Min(point => point.Bottom);
        Top = points.Max(point => point.Top);
        Range = Polygon.Distance(Hull, viewpoint);
        LineOfSight = DirectionTo(Bounds.Centre);
        LeftEdge = Hull[0];
        RightEdge = Hull[0];
        foreach (var corner in Hull)
        {
            LeftEdge = (LeftEdge - viewpoint).Cross(corner - viewpoint) > 0 ? corner : LeftEdge;
            RightEdge = (RightEdge - viewpoint).Cross(corner - viewpoint) < 0 ? corner : RightEdge;
        }
    }

    public CellPoint[] Points { get; }

    public int ReturnCount { get; }

    /// <summary>
    /// It has few returns and lies just behind another object, as a part of that object or a pedestrian who steps out
    /// would.
    /// </summary>
    public bool IsBehindAnother { get; set; }

    /// <summary>It is reported without waiting for a second scan.</summary>
    public bool IsReliable =>
        ReturnCount >= (IsAmongParticles && Range < FlakeClusterRange ? MinReturnsAmongFlakes : MinReliableReturns)
        || IsBehindAnother;

    /// <summary>Its scan had rain, snow or dust in it.</summary>
    public bool IsAmongParticles { get; set; }

    /// <summary>It is more likely a flake, or dust that met by chance, than an object.</summary>
    public bool MayBeSpeck => IsAmongParticles && !IsReliable && Range < SpeckRange;

    /// <summary>
    /// One beam drew a straight line on it, and passed it on both sides. Neither a slope nor leaves nor dust give that,
    /// so it is believed at first sight, although no beam may touch it again for many metres.
    /// </summary>
    public bool IsSolidTrace { get; private set; }

    public double Time { get; }

    public Vec2 Viewpoint { get; }

    /// <summary>How far the map may have drifted in total by <see cref="Time"/>.</summary>
    public DriftEstimates Drift { get; set; }

    public Vec2[] Hull { get; }

    public Bounds Bounds { get; }

    public float Bottom { get; }

    public float Top { get; }

    /// <summary>It spans so little height that only one beam hit it.</summary>
    public bool IsFlat => Top - Bottom < LidarResolution.Height;

    /// <summary>From the sensor to its nearest part.</summary>
    public double Range { get; }

    /// <summary>The left edge of its silhouette, as the sensor sees it.</summary>
    public Vec2 LeftEdge { get; }

    public Vec2 RightEdge { get; }

    /// <summary>Something nearer may hide more of it beyond its left edge.</summary>
    public bool IsLeftOccluded { get; private set; }

    public bool IsRightOccluded { get; private set; }

    public bool IsPartlyOccluded => IsLeftOccluded || IsRightOccluded;

    /// <summary>Across the line of sight.</summary>
    public double Width => LineOfSight.Cross(LeftEdge - RightEdge);

    /// <summary>A unit vector from the sensor towards it.</summary>
    public Vec2 LineOfSight { get; }

    /// <summary>A unit vector along the sides of its bounding rectangle. Computed on first use.</summary>
    public Vec2 Axis
    {
        get
        {
            axis ??= Vec2.Toward(ConvexHull.Box(Hull).Yaw);
            return axis.Value;
        }
    }

    public void FindOcclusions(RangeImage image)
    {
        IsLeftOccluded = image.IsOccludedBeyond(LeftEdge, DirectionTo(LeftEdge).Left, Top);
        IsRightOccluded = image.IsOccludedBeyond(RightEdge, -DirectionTo(RightEdge).Left, Top);
        IsSolidTrace = IsStraightLine() && BeamTrace.Through(Points[Points.Length / 2].Position, image).OpenEnds == 2;
    }

    /// <summary>The least and greatest height at which its nearest part was hit.</summary>
    public (float Bottom, float Top) FrontHeights()
    {
        var maxRangeSquared = (Range + FrontDepth) * (Range + FrontDepth);
        var bottom = float.MaxValue;
        var top = float.MinValue;
        foreach (var point in Points)
        {
            if ((point.Position - Viewpoint).LengthSquared < maxRangeSquared)
            {
                bottom = float.MinNative(bottom, point.Bottom);
                top = float.MaxNative(top, point.Top);
            }
        }

        return bottom <= top ? (bottom, top) : (Bottom, Top);
    }

    /// <summary>The share of its points that pass a test, estimated from an even sample.</summary>
    public double ShareOfPoints(Func<CellPoint, bool> test)
    {
        var samples = Math.Min(MaxSamples, Points.Length);
        var passed = 0;
        for (var i = 0; i < samples; i++)
        {
            passed += test(Points[i * Points.Length / samples]) ? 1 : 0;
        }

        return (double)passed / samples;
    }

    private bool IsStraightLine()
    {
        if (!IsFlat || ReturnCount < MinReturnsOfSolidTrace || Width < MinSolidTraceWidth)
        {
            return false;
        }

        var along = (LeftEdge - RightEdge) / LeftEdge.DistanceTo(RightEdge);
        return Bounds.Of(Hull, along).Size.Y < MaxSolidTraceDepth;
    }

    private Vec2 DirectionTo(Vec2 position) =>
        position == Viewpoint ? new(1, 0) : (position - Viewpoint) / position.DistanceTo(Viewpoint);
}
