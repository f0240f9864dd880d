using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// One cycle on a road. A single arc cannot pass an obstacle and stay on the road, so this is a beam search: a fan of
/// arcs is scored again from the ends of the best ones, out to the horizon.
/// </summary>
internal sealed class RoadArcs
{
    /// <summary>In vehicle lengths: the distance along the route that one arc covers.</summary>
    private const double StrideLengths = 0.7;

    /// <summary>In strides. A fixed station nearer than this is skipped, to avoid a tiny arc.</summary>
    private const double MinFirstStride = 0.03;

    /// <summary>In strides. An arc that would end this near to the route's end goes on to it.</summary>
    private const double EndSnapStrides = 0.25;

    /// <summary>The last arc covers at least a stride over this, so that the search always advances.</summary>
    private const double MinLastStrideDivisor = 100;

    /// <summary>
    /// On a blocked road, one more arc is worth only this cost, so the car waits in lane and does not drive into a
    /// corner.
    /// </summary>
    private const double RewardPerArc = 0.5;

    /// <summary>In radians. Within this of the route's direction, a chain counts as back in lane.</summary>
    private const double InLaneHeading = 0.1;

    /// <summary>In strides: the most by which the path is carried on toward a blockage.</summary>
    private const double MaxApproachStrides = 2;

    /// <summary>In wheelbases: the most over which the steering is smoothed on each side of a joint.</summary>
    private const double SmoothingWheelbases = 0.45;

    /// <summary>One chain in this many is shown.</summary>
    private const int DisplayStride = 2;

    private readonly Scene scene;
    private readonly RouteAhead road;
    private readonly DrivePath committed;
    private readonly double horizon;
    private readonly double stride;
    private readonly SweptBody body;
    private readonly ObstaclePoints obstacles;
    private readonly ArcFan fan;

    public RoadArcs(Scene scene, RouteAhead road, ArcsSettings settings, DrivePath committed, double horizon)
    {
        this.scene = scene;
        this.road = road;
        this.committed = committed;
        this.horizon = horizon;
        stride = StrideLengths * scene.Vehicle.Length;
        body = SweptBody.Of(Footprint.Of(scene));
        obstacles = new(scene, settings, horizon);
        fan = new(scene, road.Route, settings, obstacles, stride);
    }

    public Proposal Plan()
    {
        var (start, curvature) = committed.Points[^1];
        var (station, offset) = road.Route.Project(start.Position, road.Car.Station, 2 * committed.Length + stride);
        var lastStation = Math.Min(road.EndStation, road.Car.Station + horizon);
        var best = fan.Root(start, curvature, offset);
        List<ArcChain> beam = [best];
        var toWaitOn = best;
        var waitingCost = 0.0;
        for (var depth = 1; station < lastStation; depth++)
        {
            var nextStation = NextStation(station);
            var extended = fan.Extend(beam, station, nextStation);
            if (extended.Count == 0)
            {
                return Propose(UpToBlockage(toWaitOn), beam) with { Reason = "the road is blocked" };
            }

            beam = extended;
            station = nextStation;
            best = beam.MinBy(chain => chain.EstimatedTotal)!;
            var netCost = best.Cost - RewardPerArc * depth;
            if (netCost < waitingCost || IsInLane(best, station))
            {
                toWaitOn = best;
                waitingCost = netCost;
            }
        }

        return Propose(best, beam);
    }

    /// <summary>Arcs end at fixed stations, so that the rest of the last path is in the fan again.</summary>
    private double NextStation(double station)
    {
        var next = (Math.Floor(station / stride + MinFirstStride) + 1) * stride;
        return next > road.EndStation - EndSnapStrides * stride
            ? Math.Max(road.EndStation, station + stride / MinLastStrideDivisor)
            : next;
    }

    /// <summary>A chain that is back in lane has passed whatever it swerved around, and may wait there.</summary>
    private bool IsInLane(ArcChain chain, double station) =>
        Math.Abs(chain.Offset) < body.HalfWidth / 2
        && Math.Abs(Angle.Wrap(chain.Arc.End.Yaw - road.Route.At(station).Yaw)) < InLaneHeading;

    private ArcChain UpToBlockage(ArcChain chain)
    {
        var end = chain.Arc.End;
        var station = road.Route.Project(end.Position, road.Car.Station, horizon).Station;
        var maxCurvature = scene.Vehicle.MaxCurvature;
        var curvature = Math.Clamp(road.Route.At(station).Curvature, -maxCurvature, maxCurvature);
        var free = body.FreePath(obstacles.InFrameOf(end), curvature, obstacles.Margin);
        return chain with { Before = chain, Arc = new(end, curvature, Math.Min(free, MaxApproachStrides * stride)) };
    }

    private Proposal Propose(ArcChain chosen, List<ArcChain> beam)
    {
        var vehicle = scene.Vehicle;
        var points = chosen
            .Arcs()
            .Where(arc => arc.Length > Arc.MinLength)
            .SelectMany(arc => arc.Points(vehicle.Wheelbase / Arc.PointsPerWheelbase).Skip(1));
        var path = new DrivePath([.. committed.Points, .. points]);
        var halfWindow = Math.Min(committed.Length, SmoothingWheelbases * vehicle.Wheelbase);
        var candidates = beam.Where((_, i) => i % DisplayStride == 0)
            .Select(chain => new Candidate([.. chain.Arcs().Select(arc => arc.End.Position)], chain.Cost));
        return new(CurvatureSmoothing.Apply(path, halfWindow, vehicle)) { Candidates = [.. candidates] };
    }
}
