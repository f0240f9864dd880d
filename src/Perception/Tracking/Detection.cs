using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>One object as one sweep shows it, in the map frame.</summary>
internal sealed class Detection
{
    /// <summary>Fewer returns than this, by themselves, may be stray.</summary>
    public const int SureReturns = 6;

    private const int Probes = 16;

    private Vec2? axis;

    /// <param name="time">When the beams passed over it.</param>
    /// <param name="viewpoint">Where the sensor was.</param>
    public Detection(CellPoint[] spots, int returns, double time, Vec2 viewpoint)
    {
        (Spots, Returns, Time, Viewpoint) = (spots, returns, time, viewpoint);
        Hull = ConvexHull.Of(spots);
        Bounds = Bounds.Of(Hull, new(1, 0));
        (Bottom, Top) = (spots.Min(spot => spot.Low), spots.Max(spot => spot.High));
        Range = Polygon.Distance(Hull, viewpoint);
        LineOfSight = Direction(Bounds.Centre);
        LeftEdge = RightEdge = Hull[0];
        foreach (var corner in Hull)
        {
            LeftEdge = (LeftEdge - viewpoint).Cross(corner - viewpoint) > 0 ? corner : LeftEdge;
            RightEdge = (RightEdge - viewpoint).Cross(corner - viewpoint) < 0 ? corner : RightEdge;
        }
    }

    public CellPoint[] Spots { get; }

    public int Returns { get; }

    /// <summary>It shows just behind another object, as a part of it would, or a person stepping out.</summary>
    public bool HasNeighbour { get; set; }

    /// <summary>It is reported without waiting for a second sweep.</summary>
    public bool IsSure => Returns >= SureReturns || HasNeighbour;

    public double Time { get; }

    public Vec2 Viewpoint { get; }

    /// <summary>How far the map may have slipped by then.</summary>
    public DriftEstimates Slips { get; set; }

    public Vec2[] Hull { get; }

    public Bounds Bounds { get; }

    public float Bottom { get; }

    public float Top { get; }

    /// <summary>One beam is all that hit it.</summary>
    public bool IsFlat => Top - Bottom < FreeSpaceCheck.FaceHeight;

    public double Range { get; }

    /// <summary>The edges of its silhouette, as the sensor sees them.</summary>
    public Vec2 LeftEdge { get; }

    public Vec2 RightEdge { get; }

    /// <summary>Something nearer may hide more of it beyond that edge.</summary>
    public bool LeftIsCut { get; private set; }

    public bool RightIsCut { get; private set; }

    /// <summary>Across the line of sight.</summary>
    public double Width => LineOfSight.Cross(LeftEdge - RightEdge);

    /// <summary>A unit vector from the sensor towards it.</summary>
    public Vec2 LineOfSight { get; }

    /// <summary>A unit vector along the sides of its tightest rectangle.</summary>
    public Vec2 Axis => axis ??= Vec2.Toward(ConvexHull.Box(Hull).Yaw);

    public void FindCuts(RangeImage view)
    {
        LeftIsCut = view.HidesBeyond(LeftEdge, Direction(LeftEdge).Left, Top);
        RightIsCut = view.HidesBeyond(RightEdge, -Direction(RightEdge).Left, Top);
    }

    /// <summary>The least and greatest height at which its nearest part was hit.</summary>
    public (float Low, float High) FrontHeights()
    {
        const double FrontDepth = 0.3;
        var limit = (Range + FrontDepth) * (Range + FrontDepth);
        var low = float.MaxValue;
        var high = float.MinValue;
        foreach (var spot in Spots)
        {
            if ((spot.Position - Viewpoint).LengthSquared < limit)
            {
                low = float.MinNative(low, spot.Low);
                high = float.MaxNative(high, spot.High);
            }
        }

        return low <= high ? (low, high) : (Bottom, Top);
    }

    /// <summary>The share of its spots that pass a test, judged from a few that are evenly spread.</summary>
    public double Share(Func<CellPoint, bool> test)
    {
        var probes = Math.Min(Probes, Spots.Length);
        var passed = 0;
        for (var i = 0; i < probes; i++)
        {
            passed += test(Spots[i * Spots.Length / probes]) ? 1 : 0;
        }

        return (double)passed / probes;
    }

    private Vec2 Direction(Vec2 place) =>
        place == Viewpoint ? new(1, 0) : (place - Viewpoint) / place.DistanceTo(Viewpoint);
}
