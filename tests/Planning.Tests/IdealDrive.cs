using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Tests;

/// <summary>
/// Runs the planning stage with a car that follows every trajectory exactly and is shown every obstacle in range.
/// </summary>
internal sealed class IdealDrive(Course course, params Obstacle[] obstacles)
{
    public VehicleSpec Vehicle { get; init; } = Cars.Ioniq5;

    public PlanningSettings Settings { get; init; } = Defaults.Of<PlanningSettings>();

    public Func<double, Obstacle[]> Seen { get; init; } = _ => obstacles;

    public Func<double, SwapRequest> Swap { get; init; } = _ => null;

    public Func<double, SignalSample[]> Signals { get; init; } = _ => [];

    /// <summary>Makes a new stage for every cycle, which has only the last plan to go by.</summary>
    public bool RestartsEveryCycle { get; init; }

    public VehicleResponse Learnt { get; init; }

    public Pose? Start { get; init; }

    public double StartSpeed { get; init; }

    public List<(EgoState Ego, Plan Plan)> Cycles { get; } = [];

    public Plan Last => Cycles[^1].Plan;

    public double Clearance =>
        Cycles.Min(cycle =>
            obstacles.Min(obstacle => Polygon.Distance(Vehicle.BodyAt(cycle.Ego.Pose).Corners(), obstacle.Outline))
        );

    public IEnumerable<FrenetPoint> Places =>
        Cycles.Select(cycle => course.Route.Project(cycle.Ego.Pose.Position, cycle.Plan.Progress.Station, 1));

    public static Course On(Route route, double speedLimit = 8.3) => new() { Route = route, SpeedLimit = speedLimit };

    public double OffsetAt(double station) => Places.MinBy(place => Math.Abs(place.Station - station)).Offset;

    public IdealDrive Run(double seconds = 60)
    {
        using var stage = new PlanningStage(Settings, Vehicle, course);
        var ego = new EgoState(0, 0, Start ?? course.Route.At(0).Pose, StartSpeed);
        for (var cycle = 0; cycle < seconds * 10 && !(cycle > 0 && Last.Finished); cycle++)
        {
            using var restarted = RestartsEveryCycle && cycle > 0 ? new PlanningStage(Settings, Vehicle, course) : null;
            restarted?.Resume(Last);
            var plan = (restarted ?? stage).Process(
                new(
                    new(ego.CaptureTime, cycle, Seen(ego.CaptureTime)) { Range = 60 },
                    ego,
                    Swap(ego.CaptureTime),
                    Signals(ego.CaptureTime),
                    Learnt
                )
            );
            Cycles.Add((ego, plan));
            ego = Follow(plan.Trajectory, ego);
        }

        return this;
    }

    private EgoState Follow(Trajectory trajectory, EgoState ego)
    {
        var (along, speed) = (trajectory.Path.Project(ego.Pose.Position), Math.Abs(ego.Speed));
        for (var i = 0; i < 10; i++)
        {
            speed = Math.Clamp(
                trajectory.At(along).Speed,
                speed - 0.01 * Vehicle.MaxBraking,
                speed + 0.01 * Vehicle.MaxAcceleration
            );
            along += 0.01 * speed;
        }

        var point = trajectory.Path.At(along);
        return new(ego.CaptureTime + 0.1, 0, point.Pose, speed * trajectory.Path.Direction)
        {
            Steer = Vehicle.SteerFor(point.Curvature),
            Gear = trajectory.Path.Gear,
        };
    }
}
