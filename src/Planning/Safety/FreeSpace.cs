using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// The shared collision check of one planning cycle: exact tests of the <see cref="Footprint"/> against outlines,
/// keep-out areas and the road's edges. For one thread at a time.
/// </summary>
internal sealed class FreeSpace : IFreeSpace
{
    /// <summary>In metres. A query's limit lies this far beyond its threshold, to tell "at" from "further".</summary>
    private const double Epsilon = 1e-3;

    /// <summary>To an obstacle that is too close already, the car keeps this share of its present gap.</summary>
    private const double KeptShareOfGap = 0.9;

    /// <summary>It always keeps this share of the minimum clearance, so it cannot creep into contact.</summary>
    private const double KeptShareOfMinClearance = 0.25;

    /// <summary>
    /// A path that begins over an edge leads back if it is less far over after this many vehicle lengths.
    /// </summary>
    private const double EscapeLengths = 4;

    /// <summary>Turning back swings a corner further out. It may do so by this many vehicle widths.</summary>
    private const double SwingOutWidths = 0.25;

    /// <summary>
    /// In vehicle widths. It is a fixed limit, so that the allowance cannot grow from cycle to cycle.
    /// </summary>
    private const double MaxExcursionWidths = 1.25;

    /// <summary>Bounds the work when the minimum clearance is tiny.</summary>
    private const double MaxStepsPerWheelbase = 100;

    /// <summary>Keeps the poses close together when the minimum clearance is large.</summary>
    private const double MinStepsPerWheelbase = 8;

    /// <summary>Projecting four corners onto the route is slow, so the edges are checked less often.</summary>
    private const double GroundChecksPerWheelbase = 4;

    private readonly VehicleSpec vehicle;
    private readonly RouteAhead? road;
    private readonly Footprint footprint;
    private readonly OutlineSet obstacles;
    private readonly OutlineSet keepOut;
    private readonly DrivableGround ground;

    public FreeSpace(
        VehicleSpec vehicle,
        Course course,
        RouteAhead? road,
        IEnumerable<Obstacle> obstacles,
        double minClearance
    )
    {
        this.vehicle = vehicle;
        this.road = road;
        footprint = new(vehicle, minClearance);
        var outlines = MapDuplicates.Without(obstacles, course, vehicle).Select(obstacle => obstacle.Outline);
        this.obstacles = new(outlines, footprint);
        keepOut = new(course.KeepOut, footprint);
        ground = new(course, road);
    }

    private FreeSpace(FreeSpace original)
    {
        vehicle = original.vehicle;
        road = original.road;
        footprint = original.footprint;
        obstacles = original.obstacles.Copy();
        keepOut = original.keepOut.Copy();
        ground = original.ground;
    }

    public double MinClearance => footprint.MinClearance;

    private double CarStation => road?.Car.Station ?? 0;

    /// <summary>
    /// One that shares no scratch state with this. Any thread may make it, even while this is in use.
    /// </summary>
    public FreeSpace Copy() => new(this);

    public double Clearance(Pose pose, double limit) => obstacles.Clearance(pose, limit);

    public bool IsDrivable(Pose pose) =>
        keepOut.Clearance(pose, Epsilon) > 0 && Overhang(pose, ground.StationNear(pose.Position, CarStation)) == 0;

    /// <summary>
    /// A car that is too close to something, or over an edge, may drive out of that. All else keeps its full gap.
    /// </summary>
    public FreeRun Follow(DrivePath path)
    {
        var start = path.Points[0].Pose;
        var escape = path.At(Math.Min(path.Length, EscapeLengths * vehicle.Length)).Pose;

        var closeWithin = MinClearance / KeptShareOfGap;
        var (closeObstacles, otherObstacles) = obstacles.SplitAt(start, closeWithin);
        var closeGap = Math.Max(
            KeptShareOfGap * closeObstacles.Clearance(start, closeWithin),
            MinClearance * KeptShareOfMinClearance
        );

        var (enteredAreas, forbiddenAreas) = keepOut.SplitAt(start, Epsilon);
        var allowedDepth = Allowance(enteredAreas.PenetrationDepth(start), () => enteredAreas.PenetrationDepth(escape));

        var station = ground.StationNear(start.Position, CarStation);
        var allowedOverhang = Allowance(Overhang(start, station), () =>
            Overhang(escape, ground.StationNear(escape.Position, station))
        );

        // Between two poses a corner strays from both bodies by less than a quarter of this step.
        var step = Math.Clamp(
            2 * MinClearance,
            vehicle.Wheelbase / MaxStepsPerWheelbase,
            vehicle.Wheelbase / MinStepsPerWheelbase
        );
        var groundStep = vehicle.Wheelbase / GroundChecksPerWheelbase;
        var free = 0.0;
        var nextGroundCheck = 0.0;
        while (free < path.Length)
        {
            var distance = Math.Min(free + step, path.Length);
            var pose = path.At(distance).Pose;
            if (IsWithin(otherObstacles, pose, MinClearance) || IsWithin(closeObstacles, pose, closeGap))
            {
                return new(free, Obstruction.Obstacle);
            }

            // Once the car has left an area, it may not enter it again.
            if (enteredAreas.Clearance(pose, Epsilon) > 0)
            {
                forbiddenAreas = keepOut;
            }

            if (IsWithin(forbiddenAreas, pose, 0) || enteredAreas.PenetrationDepth(pose) > allowedDepth)
            {
                return new(free, Obstruction.KeepOut);
            }

            if (distance >= Math.Min(nextGroundCheck, path.Length))
            {
                station = ground.StationNear(pose.Position, station);
                var overhang = Overhang(pose, station);
                if (overhang > allowedOverhang)
                {
                    return new(Math.Max(0, distance - groundStep - step), Obstruction.RoadEdge);
                }

                if (overhang == 0)
                {
                    allowedOverhang = 0;
                }

                nextGroundCheck = distance + groundStep;
            }

            free = distance;
        }

        return new(path.Length, Obstruction.None);
    }

    private static bool IsWithin(OutlineSet outlines, Pose pose, double gap) =>
        outlines.Clearance(pose, gap + Epsilon) <= gap;

    /// <summary>
    /// How far over an edge the body may go. Only a path that leads back may go further than the body is already.
    /// </summary>
    private double Allowance(double atStart, Func<double> atEscape)
    {
        var leadsBack = atStart > 0 && atEscape() < atStart;
        if (!leadsBack)
        {
            return atStart;
        }

        var withSwing = Math.Min(atStart + SwingOutWidths * vehicle.Width, MaxExcursionWidths * vehicle.Width);
        return Math.Max(atStart, withSwing);
    }

    /// <summary>How far the outermost corner lies outside drivable ground.</summary>
    private double Overhang(Pose pose, double station)
    {
        var heading = Vec2.Toward(pose.Yaw);
        var stationPerMetre = road is null ? 1 : Math.Cos(pose.Yaw - road.Route.At(station).Yaw);
        var worst = 0.0;
        foreach (var x in (ReadOnlySpan<double>)[footprint.Front, -footprint.Rear])
        {
            foreach (var y in (ReadOnlySpan<double>)[footprint.HalfWidth, -footprint.HalfWidth])
            {
                var corner = pose.Position + heading * x + heading.Left * y;
                worst = Math.Max(worst, ground.Overhang(corner, station + x * stationPerMetre, footprint.HalfLength));
            }
        }

        return worst;
    }
}
