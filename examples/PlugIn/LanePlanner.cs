using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace PlugIn;

/// <summary>Tries lanes beside the route, nearest first, and takes the first that is free with room to spare.</summary>
public sealed class LanePlanner : IPlanner
{
    private const double Step = 0.5,
        Horizon = 30,
        Room = 0.7;
    private static readonly double[] Offsets = [0, 0.5, -0.5, 1, -1, 1.5, -1.5, 2, -2, 2.5, -2.5, 3, -3, 3.75];

    public Proposal Plan(Scene scene)
    {
        if (scene.Road is not { } road)
        {
            return new(null, "this planner needs a route");
        }

        // If none is free, offer the one that goes furthest. Tiller stops the car short of what blocks it.
        return new(
            Offsets
                .Select(offset => Toward(offset, scene, road))
                .MaxBy(path =>
                    path.Points.TakeWhile(point =>
                            scene.Space.Clearance(point.Pose, Room) >= Room && scene.Space.IsDrivable(point.Pose)
                        )
                        .Count()
                )
        );
    }

    /// <summary>
    /// Drives an imaginary car that chases a point in the lane, so the path is one that a car can steer.
    /// </summary>
    private static DrivePath Toward(double offset, Scene scene, RouteAhead road)
    {
        var (point, station) = (scene.Start(), road.Car.Station);
        List<PathPoint> points = [point];
        for (var driven = 0.0; driven < Horizon; driven += Step)
        {
            station = road.Route.Project(point.Pose.Position, station, 2 * Step).Station;
            var target = point.Pose.ToLocal(road.Route.ToMap(new FrenetPoint(station + 9, offset)));
            var wanted = Math.Clamp(
                2 * target.Y / target.LengthSquared,
                -scene.Vehicle.MaxCurvature,
                scene.Vehicle.MaxCurvature
            );
            var curvature = point.Curvature + Math.Clamp(wanted - point.Curvature, -0.01, 0.01);
            point = new(point.Pose.Advanced(Step, Step * (point.Curvature + curvature) / 2), curvature);
            points.Add(point);
        }

        return new(points);
    }
}
