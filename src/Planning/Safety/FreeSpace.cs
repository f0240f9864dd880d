using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>Exact tests of the body against outlines, keep-out areas and the road's edges, for one planning cycle.</summary>
internal sealed class FreeSpace(VehicleSpec vehicle, Course course, RouteAhead? road, IEnumerable<Obstacle> all, double minClearance)
    : IFreeSpace
{
    private readonly OutlineSet obstacles = new(MappedEchoes.Without(all, course, vehicle).Select(obstacle => obstacle.Outline), vehicle);
    private readonly OutlineSet keepOut = new(course.KeepOut, vehicle);
    private readonly DrivableGround ground = new(course, road);

    public double MinClearance => minClearance;

    public double Clearance(Pose pose, double limit) => obstacles.Clearance(pose, limit);

    /// <summary>One that shares no scratch space with this, for another thread.</summary>
    public FreeSpace Copy() => new(vehicle, course, road, all, minClearance);

    public bool IsDrivable(Pose pose) =>
        keepOut.Clearance(pose, 1e-3) > 0 && Overhang(pose, ground.StationNear(pose.Position, road?.Car.Station ?? 0)) == 0;

    public FreeRun Follow(DrivePath path)
    {
        // A car that is already too close, or off the road, must be able to drive out of that.
        var start = path.Points[0].Pose;
        var station = ground.StationNear(start.Position, road?.Car.Station ?? 0);
        var needed = Math.Min(minClearance, Math.Max(0.9 * Clearance(start, 2 * minClearance), minClearance / 4));
        var startsInKeepOut = keepOut.Clearance(start, 1e-3) == 0;
        var allowedOverhang = Overhang(start, station) is > 0 and var overhang ? overhang + vehicle.Width / 4 : 0;

        // Between two poses a corner strays from both bodies by less than a quarter of this step.
        var step = Math.Clamp(2 * minClearance, vehicle.Wheelbase / 100, vehicle.Wheelbase / 8);
        var (free, nextGroundCheck) = (0.0, 0.0);
        while (free < path.Length)
        {
            var distance = Math.Min(free + step, path.Length);
            var pose = path.At(distance).Pose;
            if (Clearance(pose, needed + 1e-3) <= needed)
            {
                return new(free, Obstruction.Obstacle);
            }

            if (!startsInKeepOut && keepOut.Clearance(pose, 1e-3) == 0)
            {
                return new(free, Obstruction.KeepOut);
            }

            if (distance >= Math.Min(nextGroundCheck, path.Length))
            {
                station = ground.StationNear(pose.Position, station);
                if (Overhang(pose, station) > allowedOverhang)
                {
                    return new(Math.Max(0, distance - vehicle.Wheelbase / 4 - step), Obstruction.RoadEdge);
                }

                nextGroundCheck = distance + vehicle.Wheelbase / 4;
            }

            free = distance;
        }

        return new(path.Length, Obstruction.None);
    }

    private double Overhang(Pose pose, double station)
    {
        var axis = Vec2.Toward(pose.Yaw);
        var along = road is null ? 1 : Math.Cos(pose.Yaw - road.Route.At(station).Yaw);
        var worst = 0.0;
        foreach (var x in (ReadOnlySpan<double>)[vehicle.Nose, -vehicle.RearOverhang])
        {
            foreach (var y in (ReadOnlySpan<double>)[vehicle.Width / 2, -vehicle.Width / 2])
            {
                worst = Math.Max(worst, ground.Overhang(pose.Position + axis * x + axis.Left * y, station + x * along, vehicle.Length / 2));
            }
        }

        return worst;
    }
}
