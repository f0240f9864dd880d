using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// The method's two checks: the path widened by the body and a margin, and the arc that the car is on.
/// </summary>
internal sealed class CollisionCheck
{
    private readonly Scene scene;
    private readonly VehicleSpec vehicle;
    private readonly Strip strip;
    private readonly OutlineSet keepOut;
    private readonly double startGap,
        keepOutMargin,
        startOverhang;

    public CollisionCheck(Scene scene, Strip strip, Node start)
    {
        (this.scene, this.strip, vehicle, keepOut) = (
            scene,
            strip,
            scene.Vehicle,
            new(scene.Course.KeepOut, scene.Vehicle)
        );

        // A car that is already too close to something must be able to drive out of that.
        startGap = scene.Space.Clearance(start.OnMap.Pose, double.Max(vehicle.Width, 2 * LeastMargin));
        keepOutMargin = 0.9 * keepOut.Clearance(start.OnMap.Pose, EdgeMargin);
        startOverhang = Overhang(start) is > 0 and var overhang ? overhang + EdgeMargin : 0;
    }

    /// <summary>Wider than the shared check's, so that noise does not cut a chosen path.</summary>
    public double LeastMargin => 1.9 * scene.Space.MinClearance;

    /// <summary>The gap to keep from the road's edges and keep-out areas, which are known exactly.</summary>
    public double EdgeMargin => vehicle.Width / 10;

    public bool Collides(in Node node, double margin)
    {
        var needed = margin <= LeastMargin ? Math.Min(margin, 0.9 * startGap) : margin;
        return scene.Space.Clearance(node.OnMap.Pose, needed) < needed
            || keepOut.Clearance(node.OnMap.Pose, keepOutMargin) < keepOutMargin
            || Overhang(node) > startOverhang;
    }

    /// <summary>
    /// Where the car would meet an obstacle if it held its steering while it braked, and after how many metres.
    /// </summary>
    public (Node Where, double Distance)? OnPredictedArc(double station)
    {
        var (ego, curvature) = (scene.Ego, vehicle.CurvatureAt(scene.Ego.Steer));
        var length = ego.Speed > 0 ? ego.Speed * vehicle.Delay + ego.Speed * ego.Speed / vehicle.MaxBraking : 0;
        var needed = Math.Min(LeastMargin, 0.9 * startGap);
        for (var distance = strip.Step; distance <= length; distance += strip.Step)
        {
            var pose = ego.Pose.Advanced(distance, distance * curvature);
            if (scene.Space.Clearance(pose, needed) < needed)
            {
                return (strip.NodeAt(new(pose, curvature), station + distance, distance), distance);
            }
        }

        return null;
    }

    /// <summary>
    /// How far the body's worst corner is outside the road. On the route itself no margin is asked for.
    /// </summary>
    private double Overhang(in Node node)
    {
        var (worst, pose) = (double.NegativeInfinity, node.OnMap.Pose);
        var axis = Vec2.Toward(pose.Yaw);
        foreach (var x in (ReadOnlySpan<double>)[vehicle.Nose, -vehicle.RearOverhang])
        {
            var road = strip.Route.At(node.Station + x);
            var along = Vec2.Toward(road.Yaw);
            var end = (pose.Position + axis * x - road.Position).Along(along);
            var (offset, halfWidth) = (
                end.Y - road.Curvature * end.X * end.X / 2,
                vehicle.Width / 2 * Math.Abs(axis.Dot(along))
            );
            worst = Math.Max(worst, Math.Max(offset - road.Left, -offset - road.Right) + halfWidth);
        }

        return worst + Math.Min(EdgeMargin / 2, Math.Abs(node.Offset));
    }
}
