using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// Exact tests of the body against outlines, keep-out areas and the road's edges, for one planning cycle.
/// </summary>
internal sealed class FreeSpace(
    VehicleSpec vehicle,
    Course course,
    RouteAhead? road,
    IEnumerable<Obstacle> all,
    double minClearance
) : IFreeSpace
{
    /// <summary>A distance that is as good as none, in metres.</summary>
    private const double Touch = 1e-3;

    /// <summary>
    /// To what it is too close to already, the car keeps this share of its gap, and this share of the usual one.
    /// </summary>
    private const double KeptGap = 0.9,
        LeastGap = 0.25;

    /// <summary>
    /// A path that begins over an edge leads back if it is less far over after this many vehicle lengths.
    /// </summary>
    private const double EscapeLengths = 4;

    /// <summary>
    /// On its way back a corner may swing this many vehicle widths further out, up to this many in all.
    /// </summary>
    private const double SwingOut = 0.25,
        MaxExcursion = 1.25;

    private readonly OutlineSet obstacles = new(
        MappedEchoes.Without(all, course, vehicle).Select(obstacle => obstacle.Outline),
        vehicle
    );
    private readonly OutlineSet keepOut = new(course.KeepOut, vehicle);
    private readonly DrivableGround ground = new(course, road);

    public double MinClearance => minClearance;

    public double Clearance(Pose pose, double limit) => obstacles.Clearance(pose, limit);

    /// <summary>One that shares no scratch space with this, for another thread.</summary>
    public FreeSpace Copy() => new(vehicle, course, road, all, minClearance);

    public bool IsDrivable(Pose pose) =>
        keepOut.Clearance(pose, Touch) > 0
        && Overhang(pose, ground.StationNear(pose.Position, road?.Car.Station ?? 0)) == 0;

    /// <summary>
    /// A car that is too close to something, or over an edge, may drive out of that. All else keeps its full gap.
    /// </summary>
    public FreeRun Follow(DrivePath path)
    {
        var start = path.Points[0].Pose;
        var station = ground.StationNear(start.Position, road?.Car.Station ?? 0);
        var (close, others) = obstacles.SplitAt(start, minClearance / KeptGap);
        var closeGap = Math.Max(KeptGap * close.Clearance(start, minClearance / KeptGap), minClearance * LeastGap);
        var (entered, otherZones) = keepOut.SplitAt(start, Touch);
        var escape = path.At(Math.Min(path.Length, EscapeLengths * vehicle.Length)).Pose;
        var allowedDepth = Allowance(entered.Depth(start), () => entered.Depth(escape));
        var allowedOverhang = Allowance(Overhang(start, station), () =>
            Overhang(escape, ground.StationNear(escape.Position, station))
        );

        // Between two poses a corner strays from both bodies by less than a quarter of this step.
        var step = Math.Clamp(2 * minClearance, vehicle.Wheelbase / 100, vehicle.Wheelbase / 8);
        var free = 0.0;
        var nextGroundCheck = 0.0;
        while (free < path.Length)
        {
            var distance = Math.Min(free + step, path.Length);
            var pose = path.At(distance).Pose;
            if (
                others.Clearance(pose, minClearance + Touch) <= minClearance
                || close.Clearance(pose, closeGap + Touch) <= closeGap
            )
            {
                return new(free, Obstruction.Obstacle);
            }

            if (entered.Clearance(pose, Touch) > 0)
            {
                otherZones = keepOut;
            }

            if (otherZones.Clearance(pose, Touch) == 0 || entered.Depth(pose) > allowedDepth)
            {
                return new(free, Obstruction.KeepOut);
            }

            if (distance >= Math.Min(nextGroundCheck, path.Length))
            {
                station = ground.StationNear(pose.Position, station);
                var overhang = Overhang(pose, station);
                if (overhang > allowedOverhang)
                {
                    return new(Math.Max(0, distance - vehicle.Wheelbase / 4 - step), Obstruction.RoadEdge);
                }

                allowedOverhang = overhang == 0 ? 0 : allowedOverhang;
                nextGroundCheck = distance + vehicle.Wheelbase / 4;
            }

            free = distance;
        }

        return new(path.Length, Obstruction.None);
    }

    /// <summary>
    /// How far over an edge the body may go. Only a path that leads back may go further than the body is already,
    /// and only up to a fixed limit, so that the allowance cannot grow from cycle to cycle.
    /// </summary>
    private double Allowance(double atStart, Func<double> later) =>
        atStart > 0 && later() < atStart
            ? Math.Max(atStart, Math.Min(atStart + SwingOut * vehicle.Width, MaxExcursion * vehicle.Width))
            : atStart;

    private double Overhang(Pose pose, double station)
    {
        var axis = Vec2.Toward(pose.Yaw);
        var along = road is null ? 1 : Math.Cos(pose.Yaw - road.Route.At(station).Yaw);
        var worst = 0.0;
        foreach (var x in (ReadOnlySpan<double>)[vehicle.Nose, -vehicle.RearOverhang])
        {
            foreach (var y in (ReadOnlySpan<double>)[vehicle.Width / 2, -vehicle.Width / 2])
            {
                worst = Math.Max(
                    worst,
                    ground.Overhang(pose.Position + axis * x + axis.Left * y, station + x * along, vehicle.Length / 2)
                );
            }
        }

        return worst;
    }
}
