using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// Finds a manoeuvre to the goal, hands it out a leg at a time, and keeps it for as long as it stays free.
/// </summary>
internal sealed class HybridAStarPlanner(HybridAStarSettings settings) : IPlanner
{
    /// <summary>Below this the car counts as standing, in m/s.</summary>
    private const double Standstill = 0.03;

    /// <summary>Seconds between a search that failed and the next.</summary>
    private const double RetryAfter = 2;

    /// <summary>
    /// The share of the goal's tolerances within which the car is left alone: its own idea of its pose is a little off
    /// too.
    /// </summary>
    private const double CloseEnough = 0.8;

    /// <summary>
    /// On the way to a gap of centimetres, in m/s: near full lock the tracker cannot make up for an error.
    /// </summary>
    private const double TightSpeed = 0.4;

    private const string NoWay = "no way to the goal was found";

    private Manoeuvre? manoeuvre;
    private Deliberation? deliberation;
    private IReadOnlyList<Candidate> branches = [];
    private double failedAt = double.NegativeInfinity;
    private bool arrived,
        strayed;

    public Proposal Plan(Scene scene)
    {
        var (car, standing) = (scene.Ego.Pose, Math.Abs(scene.Ego.Speed) < Standstill);
        if ((scene.Road is { } road ? Goals.OnRoute(scene, road) : scene.Goal) is not { } goal)
        {
            return new(null, "there is no goal");
        }

        arrived = goal.IsReachedAt(car, arrived ? 1 : CloseEnough) && (arrived || standing);
        if (arrived)
        {
            (manoeuvre, deliberation) = (null, null);
            return new(AtRest(scene)) { EndsAtTarget = true };
        }

        // The path of a car that has strayed from it is no safe place to drive on while thinking.
        strayed = manoeuvre?.HasStrayed(scene) ?? (strayed && !standing);
        if (
            manoeuvre is not null
            && (
                strayed
                || !manoeuvre.Advance(car.Position, standing)
                || !manoeuvre.IsFree(scene.Space)
                || RunsOut(scene, manoeuvre, goal)
            )
        )
        {
            manoeuvre = null;
        }

        if (manoeuvre is null && Deliberate(scene, goal, standing) is { } meanwhile)
        {
            return meanwhile with { Candidates = branches };
        }

        return Along(scene, manoeuvre!.Leg) with
        {
            EndsAtTarget = scene.Road is null || manoeuvre.Legs.Count > 1,
            Candidates =
            [
                .. manoeuvre.Legs.Select(leg => new Candidate(
                    [
                        .. leg
                            .Points.Where((_, i) => i % 4 == 0 || i == leg.Points.Count - 1)
                            .Select(point => point.Pose.Position),
                    ],
                    0
                )),
                .. branches,
            ],
        };
    }

    /// <summary>On a road the aim moves on, and the path must be lengthened before the car slows for its end.</summary>
    private static bool RunsOut(Scene scene, Manoeuvre manoeuvre, Goal goal) =>
        scene.Road is not null
        && manoeuvre.Legs is [var leg]
        && leg.Length < Goals.Horizon(scene)
        && !goal.IsReachedAt(leg.Points[^1].Pose);

    private static Proposal Along(Scene scene, DrivePath leg) =>
        new(leg)
        {
            MaxSpeed = Math.Min(
                Sightline.SafeSpeed(scene, leg),
                IsTight(scene, leg) ? TightSpeed : double.PositiveInfinity
            ),
            EndsAtTarget = true,
        };

    private static bool IsTight(Scene scene, DrivePath leg) =>
        leg
            .Points.Where((_, i) => leg.Distances[i] < 1.5 * scene.Vehicle.Length)
            .Any(point => scene.Space.Clearance(point.Pose, scene.Vehicle.Width / 10) < scene.Vehicle.Width / 25);

    private static DrivePath AtRest(Scene scene) =>
        new(
            [new(scene.Ego.Pose, scene.Vehicle.CurvatureAt(scene.Ego.Steer))],
            scene.Ego.Gear == Gear.Reverse ? Gear.Reverse : Gear.Drive
        );

    /// <summary>
    /// The stretch to which a moving car is committed: it could stop within it. Null if that is not free.
    /// </summary>
    private static DrivePath? LeadOf(Scene scene)
    {
        var (car, speed, vehicle) = (scene.Ego.Pose, Math.Abs(scene.Ego.Speed), scene.Vehicle);
        var (length, gear) = (
            speed * (vehicle.Delay + 0.1) + speed * speed / vehicle.MaxBraking,
            scene.Ego.Speed < 0 ? Gear.Reverse : Gear.Drive
        );
        var arc = new DrivePath(AtRest(scene).Points, gear);
        var steps = (int)Math.Ceiling(length / (vehicle.Wheelbase / 8));
        var lead =
            scene.Previous is { } previous
            && previous.Gear == gear
            && previous.Project(car.Position) is var along
            && along + length / 2 < previous.Length
            && previous.At(along).Pose.Position.DistanceTo(car.Position) < vehicle.Width / 8
                ? Manoeuvre.Stretch(previous, along, along + length)
                : new(Enumerable.Range(0, steps + 1).Select(i => arc.At(length * i / steps)), gear);
        return scene.Space.Follow(lead).Obstruction == Obstruction.None ? lead : null;
    }

    /// <returns>What to do while there is no manoeuvre; null once there is one.</returns>
    private Proposal? Deliberate(Scene scene, Goal goal, bool standing)
    {
        if (deliberation is null)
        {
            if (scene.Ego.CaptureTime < failedAt + RetryAfter)
            {
                return new(null, NoWay);
            }

            if (
                goal.Yaw is { } yaw
                && scene.Space.Clearance(new(goal.Position, yaw), scene.Vehicle.Width) <= scene.Space.MinClearance
            )
            {
                return new(null, "an obstacle stands at the goal");
            }

            if (
                (
                    standing ? AtRest(scene)
                    : strayed ? null
                    : LeadOf(scene)
                )
                is not { } lead
            )
            {
                return new(null, "stopping to find another way");
            }

            deliberation = new(scene, lead, goal);
        }

        var work = deliberation;
        (manoeuvre, branches) = (work.Continue(settings.TestsPerCycle), [.. work.Branches]);
        if (manoeuvre is not null || work.Failed)
        {
            (deliberation, failedAt) = (null, work.Failed ? scene.Ego.CaptureTime : failedAt);
            return work.Failed ? new(null, NoWay) : null;
        }

        // After a failure the reason stays, so that it does not flicker with each new try.
        var reason = scene.Ego.CaptureTime < failedAt + 10 * RetryAfter ? NoWay : "searching for a way to the goal";
        return work.Lead.Length > 0 && !standing ? Along(scene, work.Lead) with { Reason = reason } : new(null, reason);
    }
}
