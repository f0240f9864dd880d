using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// One Voronoi Cell, the method of KAIST's EureCar: it keeps its path until that collides, then passes the colliding
/// point by an edge of that point's cell. The path that it keeps is <see cref="Scene.Previous"/>, so it can take over
/// at any moment.
/// </summary>
internal sealed class VoronoiPlanner(VoronoiSettings settings) : IPlanner
{
    /// <summary>The horizon covers this many seconds at the speed limit.</summary>
    private const double HorizonTime = 5.5;

    /// <summary>For a slow car it covers this many vehicle lengths, which hold a whole swerve.</summary>
    private const double SlowHorizonLengths = 9;

    /// <summary>It is at most this share of the sensor's range, since the body reaches beyond the path.</summary>
    private const double MaxHorizonShareOfRange = 0.8;

    /// <summary>It is at least this many vehicle lengths, however short that range is.</summary>
    private const double MinHorizonLengths = 3;

    /// <summary>
    /// A standing car whose path is shorter than this many vehicle lengths may be too close to swerve.
    /// </summary>
    private const double StuckLengths = 2;

    /// <summary>Reversing must lead this many vehicle lengths further than the car gets now.</summary>
    private const double MinGainLengths = 2;

    /// <summary>
    /// Reversing ends early only for a path within this share of the maximum curvature. The first path to come free is
    /// one at the maximum, which the least error would spoil.
    /// </summary>
    private const double RoomyCurvatureShare = 0.6;

    /// <summary>The share of the maximum curvature to reverse with; the rest is left for the tracker.</summary>
    private const double ReverseCurvatureShare = 0.8;

    /// <summary>A car that stands within its length over this of a reverse path's end has arrived.</summary>
    private const double ArrivedDivisor = 10;

    /// <summary>This many of the latest candidates are shown.</summary>
    private const int DisplayedCandidates = 8;

    /// <summary>One point in this many is shown of each.</summary>
    private const int DisplayStride = 4;

    /// <summary>
    /// How far to reverse, in vehicle lengths. Each costs a search, so a car that is stuck tries one in each cycle.
    /// </summary>
    private static readonly double[] ReverseLengths = [0.75, 1.5, 2.5];

    private int cyclesStuck;

    public Proposal Plan(Scene scene)
    {
        if (scene.Road is not { } road)
        {
            return new(null, "the voronoi planner needs a route");
        }

        var vehicle = scene.Vehicle;
        var strip = new FrenetStrip(road.Route, vehicle, scene.Course.SpeedLimit, Horizon(scene));
        var start = strip.SampleOf(scene.Start(), road.Car.Station, vehicle.Wheelbase);
        if (Math.Abs(start.Frenet.Yaw) > FrenetStrip.MaxHeading)
        {
            return new(null, "the car does not face along the route");
        }

        // Far off its path, the car may strike what the path avoids.
        var repair = new PathRepair(scene, road, strip, start, settings);
        var predicted = StartsOnPreviousPath(scene, start) ? null : repair.Check.CollisionOnPredictedArc(start.Station);
        var evasion = predicted is { } collision ? repair.Evade(collision.Where) : null;
        var best = evasion ?? repair.Run(PreviousPath.From(start, scene, strip));

        var isFree = repair.IsFree(best);
        var isStuck =
            !isFree
            && repair.FoundGap
            && Kinematics.IsStanding(scene.Ego.Speed)
            && best.EndStation - start.Station < StuckLengths * vehicle.Length;
        cyclesStuck = isStuck ? cyclesStuck + 1 : 0;

        var reverse = RestOfReverse(scene);
        if (reverse is null || (isFree && HasRoomToSpare(scene, best)))
        {
            reverse = isStuck ? FindReverse(scene, road, strip, best) : null;
        }

        var proposal = reverse is null
            ? Forward(best, isFree)
            : new(reverse, "reversing to make room") { EndsAtTarget = true };
        return proposal with
        {
            MaxSpeed = PlannedBraking.MaxSpeed(predicted?.Distance ?? double.PositiveInfinity, vehicle),
            Candidates = [.. repair.Tried.TakeLast(DisplayedCandidates).Select(path => ForDisplay(path, repair))],
        };
    }

    private static double Horizon(Scene scene)
    {
        var length = scene.Vehicle.Length;
        var wanted = Math.Max(SlowHorizonLengths * length, HorizonTime * scene.Course.SpeedLimit);
        return Math.Max(MinHorizonLengths * length, Math.Min(MaxHorizonShareOfRange * scene.Range, wanted));
    }

    /// <summary><see cref="Scene.Start"/> gives the car's own pose only when the car is far off that path.</summary>
    private static bool StartsOnPreviousPath(Scene scene, PathSample start) =>
        scene.Previous is { Gear: Gear.Drive }
        && start.Map != new PathPoint(scene.Ego.Pose, scene.Vehicle.CurvatureAt(scene.Ego.Steer));

    private static Proposal Forward(TrialPath best, bool isFree)
    {
        var path = best.Samples.Count > 1 ? new DrivePath(best.Samples.Select(sample => sample.Map)) : null;
        return new(path, isFree ? null : "the road is blocked");
    }

    private static Candidate ForDisplay(TrialPath path, PathRepair repair) =>
        new(
            [.. path.Samples.Where((_, i) => i % DisplayStride == 0).Select(sample => sample.Map.Pose.Position)],
            repair.IsFree(path) ? path.ExtraLength : double.PositiveInfinity
        );

    private static bool HasRoomToSpare(Scene scene, TrialPath path) =>
        path.Samples.TrueForAll(sample =>
            Math.Abs(sample.Map.Curvature) < RoomyCurvatureShare * scene.Vehicle.MaxCurvature
        );

    private static DrivePath? RestOfReverse(Scene scene)
    {
        if (scene.Previous is not { Gear: Gear.Reverse } old)
        {
            return null;
        }

        var rest = old.Between(old.Project(scene.Ego.Pose.Position), old.Length);
        var arrivedWithin = Kinematics.IsStanding(scene.Ego.Speed) ? scene.Vehicle.Length / ArrivedDivisor : 0;
        return rest.Length > arrivedWithin ? rest : null;
    }

    /// <returns>Null if the arc is not free.</returns>
    private static DrivePath? ReverseArc(Scene scene, double curvature, double length, double step)
    {
        var steps = (int)Math.Ceiling(length / step);
        var points = Enumerable
            .Range(0, steps + 1)
            .Select(i => -length * i / steps)
            .Select(distance => new PathPoint(scene.Ego.Pose.Advanced(distance, distance * curvature), curvature));
        var path = new DrivePath(points, Gear.Reverse);
        return scene.Space.Follow(path).Obstruction == Obstruction.None ? path : null;
    }

    /// <summary>
    /// A way back from whose end the car gets past what stops it. Before a blocked road there is none.
    /// </summary>
    private DrivePath? FindReverse(Scene scene, RouteAhead road, FrenetStrip strip, TrialPath stuck)
    {
        var vehicle = scene.Vehicle;
        var length = ReverseLengths[(cyclesStuck - 1) % ReverseLengths.Length] * vehicle.Length;
        var endStation = road.Car.Station - length;

        // An arc that leaves the car facing along the road, or else straight back.
        var maxCurvature = ReverseCurvatureShare * vehicle.MaxCurvature;
        var aligning = Angle.Wrap(scene.Ego.Pose.Yaw - road.Route.At(endStation).Yaw) / length;
        var path = ReverseArc(scene, Math.Clamp(aligning, -maxCurvature, maxCurvature), length, strip.Step)
            ?? ReverseArc(scene, curvature: 0, length, strip.Step);
        if (path is null)
        {
            return null;
        }

        var end = strip.SampleOf(path.Points[^1], endStation, length);
        var repair = new PathRepair(scene, road, strip, end, settings);
        var onward = repair.Run([end]);
        var getsFurther = onward.EndStation > stuck.EndStation + MinGainLengths * vehicle.Length;
        return repair.IsFree(onward) || getsFurther ? path : null;
    }
}
