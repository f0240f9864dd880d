using Tiller.Control;
using Tiller.Control.Guarding;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning;
using Tiller.Runtime.Settings;

namespace Tiller.Recording.Shadow;

/// <summary>
/// Planning, control and the guard beside one leg of a person's drive. Planning keeps its memory from scan to scan.
/// Control and the guard start afresh each time: they would otherwise count on commands that the car never obeyed.
/// </summary>
internal sealed class ShadowStack : IDisposable
{
    /// <summary>
    /// Braking is the mean over this many seconds. So the brake that holds a car which hardly moves is not a hard one.
    /// </summary>
    private const double BrakingTime = 0.25;

    /// <summary>A swerve is looked for as far as the car would get in this many seconds.</summary>
    private const double SwerveTime = 2;

    /// <summary>A path that leaves the person's by more than this many vehicle widths is a swerve.</summary>
    private const double SwerveInWidths = 0.5;

    /// <summary>What is within this many vehicle widths of the person's line may be the cause of a swerve.</summary>
    private const double SwerveCauseInWidths = 1.25;

    /// <summary>In metres: how far ahead planning looks.</summary>
    private const double Horizon = 60;

    private readonly StackSettings settings;
    private readonly VehicleSpec vehicle;
    private readonly Course course;
    private readonly PlanningStage? planning;
    private Plan? plan;

    public ShadowStack(StackSettings settings, VehicleSpec vehicle, Leg leg, double speedLimit)
    {
        this.settings = settings;
        this.vehicle = vehicle;
        Leg = leg;
        course = new() { SpeedLimit = speedLimit, Route = leg.Route };
        planning = leg.Route is null ? null : new(settings.Planning, vehicle, course);
    }

    public Leg Leg { get; }

    public ShadowDecision Decide(int scan, EgoState ego, ObstacleMap map)
    {
        // Without the slope, the pedals give the acceleration that control wants.
        var control = Command(ego with { Pitch = 0, Gear = Leg.IsReverse ? Gear.Reverse : Gear.Drive }, map);
        var guarded = new Guard(vehicle, course).Process(new(control, ego, map));
        var offset = PlannedOffset(ego);
        var isSwerve = Math.Abs(offset) > SwerveInWidths * vehicle.Width;
        return new(scan, ego, map, guarded)
        {
            Braking = Math.Min(guarded.Command.Brake * vehicle.MaxBraking, Math.Abs(ego.Speed) / BrakingTime),
            PersonBraking = Leg.Path.BrakingAt(ego.CaptureTime + vehicle.Delay),
            Offset = offset,
            IsSwerve = isSwerve,
            SlowsFor = Array.Find(map.Obstacles, obstacle => obstacle.Id == guarded.ObstacleId),
            SwervesFor = isSwerve ? NearestToLine(map, ego, side: -Math.Sign(offset)) : null,
        };
    }

    public void Dispose() => planning?.Dispose();

    /// <summary>With no route, the command is to roll on as the person does, and only the guard can object.</summary>
    private ControlOutput Command(EgoState ego, ObstacleMap map)
    {
        if (planning is null)
        {
            return new(ego.CaptureTime, 0, new(Throttle: 0, Brake: 0, ego.Steer, ego.Gear))
            {
                TargetSpeed = Math.Abs(ego.Speed),
            };
        }

        // The stack would wait for ever to finish backing up, while the person drives on.
        if (plan is { Trajectory.Path.Gear: Gear.Reverse } && ego.Speed > 0)
        {
            planning.Resume(plan with { Mission = new() });
        }

        plan = planning.Process(new(WithoutRunOut(map), ego));
        return new Controller(settings.Control, vehicle).Process(new(ego.CaptureTime, ego, plan));
    }

    /// <summary>
    /// Past the end of the person's line the route is a guess, which may lead into a wall. So planning is not shown
    /// what stands there. The guard still is.
    /// </summary>
    private ObstacleMap WithoutRunOut(ObstacleMap map)
    {
        if (Leg.EndStation - (plan?.Progress.Station ?? 0) > Horizon + vehicle.Length)
        {
            return map;
        }

        bool IsBeyondEnd(Vec2 corner) => Project(corner).Station > Leg.EndStation + vehicle.Nose;
        return map with
        {
            Obstacles = Array.FindAll(map.Obstacles, obstacle =>
                obstacle.IsMoving || !Array.TrueForAll(obstacle.Outline, IsBeyondEnd)
            ),
        };
    }

    /// <summary>The greatest, by its size, up to where the plan stops.</summary>
    private double PlannedOffset(EgoState ego)
    {
        if (plan is null || ego.Speed <= 0)
        {
            return 0;
        }

        var (path, _, stopAt) = plan.Trajectory;
        var station = plan.Progress.Station;
        var reach = Math.Min(Math.Min(SwerveTime * ego.Speed, stopAt), Leg.EndStation - station);
        return path
            .Points.Zip(path.Distances)
            .TakeWhile(point => point.Second <= reach)
            .Select(point =>
                Leg.Route!.Project(point.First.Pose.Position, station + point.Second, vehicle.Length).Offset
            )
            .DefaultIfEmpty()
            .MaxBy(Math.Abs);
    }

    /// <summary>
    /// A planner weighs all obstacles together, so this is a guess: the one ahead that is closest to the person's line,
    /// on the line or on the side that the stack steers away from.
    /// </summary>
    /// <param name="side">1 for the left, -1 for the right.</param>
    private Obstacle? NearestToLine(ObstacleMap map, EgoState ego, int side)
    {
        var station = plan!.Progress.Station;
        var end = station + vehicle.Length + 2 * SwerveTime * ego.Speed;
        double Gap(Obstacle obstacle)
        {
            var corners = Array.ConvertAll(obstacle.Outline, Project);
            var isAlongside =
                Array.Exists(corners, corner => corner.Station > station)
                && Array.Exists(corners, corner => corner.Station < end);
            var reachesLane = corners.Max(corner => corner.Offset * side) > -vehicle.Width / 2;
            return isAlongside && reachesLane ? corners.Min(corner => corner.Offset * side) : double.PositiveInfinity;
        }

        var nearest = map.Obstacles.MinBy(Gap);
        return nearest is not null && Gap(nearest) < SwerveCauseInWidths * vehicle.Width ? nearest : null;
    }

    private FrenetPoint Project(Vec2 position) =>
        Leg.Route!.Project(position, (plan?.Progress.Station ?? 0) + Horizon / 2, Horizon);
}
