using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;
using Tiller.Planning.Swapping;

namespace Tiller.Planning;

/// <summary>One cycle of planning: where are we, which way, is that safe, and how fast.</summary>
internal sealed class PlanningStage : IStage<PlanningInput, Plan>, IDisposable
{
    /// <summary>
    /// Perception sees further, to find oncoming traffic in time, but small things only this far, in metres.
    /// </summary>
    private const double MaxRange = 60;

    /// <summary>
    /// The gap before an obstacle when there is no room to spare for steering around it, in vehicle lengths.
    /// </summary>
    private const double ShortStopGap = 0.25;

    /// <summary>A car that stands this close to the route's end has arrived, in wheelbases.</summary>
    private const double EndTolerance = 0.25;

    private readonly PlanningSettings settings;
    private readonly VehicleSpec vehicle;
    private readonly Course course;
    private readonly Navigator navigator;

    /// <summary>The user's choice, which drives the task.</summary>
    private readonly PlannerSwitch chosen;

    /// <summary>A goal at the end of a route has a planner of its own, since few can park.</summary>
    private readonly PlannerSwitch afterRoute;
    private SpeedProfile profile;
    private Plan? last;

    /// <summary>Without <paramref name="hosting"/>, the planners run in lock-step and need no actor system.</summary>
    public PlanningStage(PlanningSettings settings, VehicleSpec vehicle, Course course, PlannerHosting? hosting = null)
    {
        this.settings = settings;
        this.vehicle = vehicle;
        this.course = course;
        profile = new(settings.Speed, vehicle);
        navigator = new(settings.Behaviour, course, vehicle);
        hosting ??= PlannerHosting.InProcess(PlannerCatalogue.Finder(settings, vehicle));
        var first = settings.PlannerFor(course);
        var fallback = PlannerCatalogue.BuiltIn.Contains(first) ? first : PlanningSettings.UsualPlannerFor(course);
        chosen = new(hosting, first, fallback);
        afterRoute = new(hosting, PlannerCatalogue.ForOpenGround, PlannerCatalogue.ForOpenGround);
    }

    public void Resume(Plan last)
    {
        this.last = last;
        chosen.Resume(last.Choice ?? chosen.Choice);
    }

    public Plan Process(PlanningInput input)
    {
        // What can this car do here, as far as has been learnt?
        var car = new VehicleModel(vehicle, input.Learnt);
        input = input with { Ego = input.Ego with { Steer = car.SteerOf(input.Ego) } };
        var reliable = car.Reliable(input.Ego);
        profile = new(settings.Speed, reliable);

        // Where are we, and on which road?
        var ego = input.Ego;
        var progress = last?.Progress;
        var state = last?.Mission ?? new();
        var road = navigator.Road(ego.Pose, ref progress, ref state);
        var lost = road is not null && IsLost(road, progress, ego);
        var routeDone = road is null || progress.RouteDone || (!lost && StandsAtEnd(road, ego));
        var seen = SceneOf(input, reliable, road, toGoal: routeDone && course.Goal is not null);

        // What is to be steered around, and which way?
        double CruiseAt(double station) => profile.CruiseAt(seen, station);
        var layer = new BehaviourLayer(settings.Behaviour, seen, input, navigator, state, last, CruiseAt);
        var scene = WithObstacles(seen, road, layer.ObstaclesToAvoid);
        var planner = road is not null && scene.Road is null ? afterRoute : chosen;
        var ownProposal = InPlaceOfPlanner(lost, input.Map, layer);
        var proposal = ownProposal ?? planner.Plan(scene, planner == chosen ? input.Swap : null);

        // Is that safe, what holds us, and how fast?
        var standing = WithObstacles(seen, road, layer.StaticObstacles);
        var speeds = SpeedsFor(proposal, standing, layer);
        if (standing.Road is not null && ownProposal is null)
        {
            speeds = WithEvasion(speeds, standing, layer);
            speeds = LateralNudge.WhileStopping(speeds, standing, path => SpeedsFor(path, standing, layer));
        }

        var isAtGoal = course.Goal?.IsReachedAt(ego.Pose) ?? true;
        var finished = routeDone && Kinematics.IsStanding(ego.Speed) && isAtGoal;
        var classifier = new BehaviourClassifier(standing, layer, speeds);
        var (behaviour, reason) = finished ? (Behaviour.Finished, speeds.Checked.Reason) : classifier.Classify();
        var (why, obstacleId) = new Blame(standing, layer, speeds).Explain(classifier.Strictest(), reason);
        progress = progress with { RouteDone = routeDone, Lost = lost };
        var sequence = (last?.Sequence ?? 0) + 1;
        last = new(input.Map.CaptureTime, sequence, planner.Choice.Planner, speeds.Trajectory, progress)
        {
            ArrivalTime = input.Map.ArrivalTime,
            Choice = chosen.Choice,
            Mission = speeds.State,
            Behaviour = behaviour,
            Why = why,
            ObstacleId = obstacleId,
            Finished = finished,
            Candidates = proposal.Candidates,
        };
        return last;
    }

    public void Dispose()
    {
        chosen.Dispose();
        afterRoute.Dispose();
    }

    /// <returns>Null if the planner is to be asked.</returns>
    private static Proposal? InPlaceOfPlanner(bool lost, ObstacleMap map, BehaviourLayer layer)
    {
        if (lost)
        {
            return new(null) { OwnReason = StopCause.FarFromRoute };
        }

        return map.Blind ? new(null) { OwnReason = StopCause.LidarBlind } : layer.ReverseProposal;
    }

    /// <summary>This is asked only before the car sets off, and while a person drives it.</summary>
    private bool IsLost(RouteAhead road, Progress progress, EgoState ego)
    {
        var mayBeAnywhere = last is null || progress.Lost || ego.Manual;
        return !progress.RouteDone && mayBeAnywhere && RouteProgress.IsFarFrom(road, ego.Pose, vehicle);
    }

    private bool StandsAtEnd(RouteAhead road, EgoState ego) =>
        road.EndStation - road.Car.Station < EndTolerance * vehicle.Wheelbase && Kinematics.IsStanding(ego.Speed);

    private SpeedPlan SpeedsFor(Proposal proposal, Scene standing, BehaviourLayer layer)
    {
        var safe = CheckedPath.Of(proposal, standing, settings.StopGapFor(vehicle));
        var maxSpeed = proposal.MaxSpeed;
        if (safe.IsBlocked && layer.NeedsACloserLook())
        {
            safe = CheckedPath.Of(proposal, standing, ShortStopGap * vehicle.Length);
            maxSpeed = Math.Min(maxSpeed, BehaviourLayer.CreepSpeed);
        }

        return SpeedPlan.For(safe, maxSpeed, standing, layer, profile);
    }

    private SpeedPlan WithEvasion(SpeedPlan planned, Scene standing, BehaviourLayer layer) =>
        EvasiveManoeuvre.IfThreatened(
            planned,
            standing,
            stopGaps: [settings.StopGapFor(vehicle), ShortStopGap * vehicle.Length],
            speedsFor: safe => SpeedPlan.For(safe, double.PositiveInfinity, standing, layer, profile, isEscape: true)
        );

    private Scene SceneOf(PlanningInput input, VehicleSpec reliable, RouteAhead? road, bool toGoal)
    {
        var assumed = HiddenWalls.Behind(input.Map.Obstacles, input.Ego.Pose, vehicle);
        Obstacle[] obstacles = settings.IgnoresObstacles
            ? []
            : [.. input.Map.Obstacles, .. assumed, .. course.MappedObstacles];
        return new()
        {
            Vehicle = reliable,
            DataSheet = vehicle,
            Course = course,
            Ego = input.Ego,
            Road = toGoal ? null : road,
            Goal = toGoal ? course.Goal : null,
            Obstacles = obstacles,
            Space = new FreeSpace(
                vehicle,
                course,
                road,
                obstacles,
                settings.MinClearanceFor(vehicle, parking: toGoal && course.Goal!.Yaw is not null)
            ),
            Range = Math.Min(input.Map.Range, MaxRange),
            Previous = last?.Trajectory.Path,
        };
    }

    private Scene WithObstacles(Scene scene, RouteAhead? road, IReadOnlyList<Obstacle> obstacles) =>
        scene with
        {
            Obstacles = obstacles,
            Space = new FreeSpace(vehicle, course, road, obstacles, scene.Space.MinClearance),
        };
}
