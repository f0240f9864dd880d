using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// The method's two collision checks: the path widened by the body and a margin, and the arc that the car is on.
/// Obstacles and keep-out areas get the shared exact test. The road's edges get a faster one, in the Frenet frame.
/// </summary>
internal sealed class SampleCheck
{
    /// <summary>
    /// The narrowest margin, in minimum clearances. It is wider than the footprint's search margin, because the path in
    /// use is kept while it has only a share of it.
    /// </summary>
    private const double MinMarginFactor = 1.9;

    /// <summary>
    /// A car that is already too close to something keeps this share of its gap, so that it can leave.
    /// </summary>
    private const double KeptShareOfStartGap = 0.9;

    /// <summary>The edge margin is the vehicle's width over this.</summary>
    private const double EdgeMarginDivisor = 10;

    private readonly Scene scene;
    private readonly FrenetStrip strip;
    private readonly Footprint footprint;
    private readonly OutlineSet keepOut;
    private readonly double startGap;
    private readonly double keepOutMargin;
    private readonly double allowedOverhang;

    public SampleCheck(Scene scene, FrenetStrip strip, PathSample start)
    {
        this.scene = scene;
        this.strip = strip;
        footprint = Footprint.Of(scene);
        keepOut = new(scene.Course.KeepOut, footprint);
        startGap = scene.Space.Clearance(start.Map.Pose, Math.Max(scene.Vehicle.Width, 2 * MinMargin));
        keepOutMargin = KeptShareOfStartGap * keepOut.Clearance(start.Map.Pose, EdgeMargin);

        // A car that is over an edge swings a corner further out as it turns back.
        var startOverhang = Overhang(start);
        allowedOverhang = startOverhang > 0 ? startOverhang + EdgeMargin : 0;
    }

    /// <summary>The narrowest gap to obstacles that a repair may settle for.</summary>
    public double MinMargin => MinMarginFactor * footprint.MinClearance;

    /// <summary>The gap to keep from the road's edges and keep-out areas, which are known exactly.</summary>
    public double EdgeMargin => scene.Vehicle.Width / EdgeMarginDivisor;

    public bool Collides(in PathSample sample, double margin)
    {
        // Only the narrowest margin gives way to a close start. A wider one fails, and the narrowest is tried next.
        var needed = margin <= MinMargin ? Math.Min(margin, KeptShareOfStartGap * startGap) : margin;
        return scene.Space.Clearance(sample.Map.Pose, needed) < needed
            || keepOut.Clearance(sample.Map.Pose, keepOutMargin) < keepOutMargin
            || Overhang(sample) > allowedOverhang;
    }

    /// <summary>
    /// Where the car would meet an obstacle if it held its steering while it braked, and after how many metres.
    /// </summary>
    public (PathSample Where, double Distance)? CollisionOnPredictedArc(double carStation)
    {
        var ego = scene.Ego;
        var vehicle = scene.Vehicle;
        var curvature = vehicle.CurvatureAt(ego.Steer);
        var length = ego.Speed > 0 ? PlannedBraking.StoppingDistance(ego.Speed, vehicle, vehicle.Delay) : 0;
        var needed = Math.Min(MinMargin, KeptShareOfStartGap * startGap);
        for (var distance = strip.Step; distance <= length; distance += strip.Step)
        {
            var pose = ego.Pose.Advanced(distance, distance * curvature);
            if (scene.Space.Clearance(pose, needed) < needed)
            {
                return (strip.SampleOf(new(pose, curvature), carStation + distance, distance), distance);
            }
        }

        return null;
    }

    /// <summary>
    /// How far the body's worst corner is outside the road, with a bend taken as a parabola. On the route itself no
    /// margin is asked for.
    /// </summary>
    private double Overhang(in PathSample sample)
    {
        var pose = sample.Map.Pose;
        var heading = Vec2.Toward(pose.Yaw);
        var worst = double.NegativeInfinity;
        foreach (var ahead in (ReadOnlySpan<double>)[footprint.Front, -footprint.Rear])
        {
            var road = strip.Route.At(sample.Station + ahead);
            var roadDirection = Vec2.Toward(road.Yaw);
            var bumper = (pose.Position + heading * ahead - road.Position).Along(roadDirection);
            var offset = bumper.Y - road.Curvature * bumper.X * bumper.X / 2;
            var halfWidth = footprint.HalfWidth * Math.Abs(heading.Dot(roadDirection));
            worst = Math.Max(worst, Math.Max(offset - road.Left, -offset - road.Right) + halfWidth);
        }

        return worst + Math.Min(EdgeMargin / 2, Math.Abs(sample.Offset));
    }
}
