using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Arcs;

/// <summary>
/// Scores arcs of constant curvature by free path, clearance and distance to the goal, as UT Austin's 1/10-scale car
/// does. Its speed is one-dimensional time-optimal control: as fast as still lets the car stop in the free path.
/// </summary>
internal sealed class ArcsPlanner(ArcsSettings settings) : IPlanner
{
    /// <summary>The wheels begin to turn this many seconds before a joint between arcs.</summary>
    private const double SteeringTime = 0.25;

    /// <summary>In vehicle lengths: a path on a road must hold a whole swerve.</summary>
    private const double MinRoadHorizonLengths = 8;

    /// <summary>The same on open ground, where the path is a single arc.</summary>
    private const double MinOpenHorizonLengths = 5;

    /// <summary>The horizon is at least this many stopping distances, so that its end does not slow the car.</summary>
    private const double HorizonStoppingDistances = 2;

    /// <summary>And this many vehicle lengths more.</summary>
    private const double HorizonExtraLengths = 2;

    private readonly GoalArcs openGround = new(settings);

    public Proposal Plan(Scene scene)
    {
        var vehicle = scene.Vehicle;
        var speed = Math.Max(0, scene.Ego.Speed);

        // Latency compensation: the car drives this arc before any new command acts, so the choice is made from its
        // end.
        var curvature = Math.Clamp(vehicle.CurvatureAt(scene.Ego.Steer), -vehicle.MaxCurvature, vehicle.MaxCurvature);
        var committed = new Arc(scene.Ego.Pose, curvature, speed * vehicle.Delay);
        var horizon = Horizon(scene, speed);
        var proposal = scene switch
        {
            { Road: { } road } => new RoadArcs(scene, road, settings, CommittedPath(scene, committed), horizon).Plan(),
            { Goal: { } goal } => openGround.Plan(scene, goal, committed, horizon),
            _ => new(null, "there is neither a route nor a goal"),
        };
        if (proposal.Path is not { } path)
        {
            return proposal;
        }

        var timeOptimalSpeed = PlannedBraking.MaxSpeed(path.Length - committed.Length, vehicle);
        return proposal with { MaxSpeed = Math.Min(proposal.MaxSpeed, timeOptimalSpeed) };
    }

    private static double Horizon(Scene scene, double speed)
    {
        var vehicle = scene.Vehicle;
        var minLengths = scene.Road is null ? MinOpenHorizonLengths : MinRoadHorizonLengths;
        var forSpeed =
            HorizonStoppingDistances * PlannedBraking.StoppingDistance(speed, vehicle)
            + HorizonExtraLengths * vehicle.Length;
        return Math.Min(scene.Range, Math.Max(minLengths * vehicle.Length, forSpeed));
    }

    /// <summary>
    /// While the car keeps to its last path, the commands in flight were made for that, so they are rolled forward
    /// along it.
    /// </summary>
    private static DrivePath CommittedPath(Scene scene, Arc committed)
    {
        if (scene.Previous is { Gear: not Gear.Reverse } previous)
        {
            var along = previous.Project(scene.Ego.Pose.Position);
            if (previous.At(along) == scene.Start())
            {
                return previous.Between(along, along + committed.Length + Math.Max(0, scene.Ego.Speed) * SteeringTime);
            }
        }

        var points = committed.Points(scene.Vehicle.Wheelbase / Arc.PointsPerWheelbase);
        return new(committed.Length > Arc.MinLength ? points : points.Take(1));
    }
}
