using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// Hybrid A*: finds a manoeuvre to the goal, hands it out a leg at a time, and keeps it for as long as it stays free.
/// </summary>
internal sealed class HybridAStarPlanner(HybridAStarSettings settings) : IPlanner
{
    private const string NoWay = "no way to the goal was found";

    /// <summary>Seconds between a search that failed and the next.</summary>
    private const double RetryAfter = 2;

    /// <summary>Seconds for which a failure stays the reason, so that it does not flicker with each new try.</summary>
    private const double FailureShownFor = 20;

    /// <summary>
    /// The car has arrived within this share of the goal's tolerances, as its own idea of its pose is a little off too.
    /// It then stays arrived within the whole of them.
    /// </summary>
    private const double ArrivalToleranceShare = 0.8;

    /// <summary>
    /// On the way to a tight gap, in m/s: near the maximum steering angle the tracker cannot make up for an error.
    /// </summary>
    private const double TightSpeed = 0.4;

    /// <summary>A gap is tight below the vehicle's width over this.</summary>
    private const double TightGapDivisor = 25;

    /// <summary>The car slows for one within this many vehicle lengths.</summary>
    private const double TightLookAheadLengths = 1.5;

    /// <summary>One point in this many is shown of a leg.</summary>
    private const int DisplayStride = 4;

    private Manoeuvre? manoeuvre;
    private IncrementalSearch? search;
    private IReadOnlyList<Candidate> branches = [];
    private double failedAt = double.NegativeInfinity;
    private bool hasArrived;

    /// <summary>The car has left its path, which is then no safe place to drive on during a search.</summary>
    private bool hasStrayed;

    public Proposal Plan(Scene scene)
    {
        var goal = scene.Road is { } road ? RouteGoal.For(scene, road) : scene.Goal;
        if (goal is null)
        {
            return new(null, "there is no goal");
        }

        var car = scene.Ego.Pose;
        var isStanding = Kinematics.IsStanding(scene.Ego.Speed);
        hasArrived = hasArrived ? goal.IsReachedAt(car) : isStanding && goal.IsReachedAt(car, ArrivalToleranceShare);
        if (hasArrived)
        {
            manoeuvre = null;
            search = null;
            return new(CommittedPath.AtRest(scene)) { EndsAtTarget = true };
        }

        hasStrayed = manoeuvre?.HasStrayed(scene) ?? (hasStrayed && !isStanding);
        if (manoeuvre is not null)
        {
            var goesOn = !hasStrayed && manoeuvre.Advance(car.Position, isStanding);
            if (!goesOn || !manoeuvre.IsFree(scene.Space) || RunsOut(scene, manoeuvre, goal))
            {
                manoeuvre = null;
            }
        }

        if (manoeuvre is null && Search(scene, goal, isStanding) is { } meanwhile)
        {
            return meanwhile with { Candidates = branches };
        }

        return Drive(scene, manoeuvre!.Leg) with
        {
            EndsAtTarget = scene.Road is null || manoeuvre.Legs.Count > 1,
            Candidates = [.. manoeuvre.Legs.Select(ForDisplay), .. branches],
        };
    }

    /// <summary>
    /// On a road the goal moves on, and the path must be lengthened before the car slows for its end.
    /// </summary>
    private static bool RunsOut(Scene scene, Manoeuvre manoeuvre, Goal goal) =>
        scene.Road is not null
        && manoeuvre.Legs is [var leg]
        && leg.Length < RouteGoal.Horizon(scene)
        && !goal.IsReachedAt(leg.Points[^1].Pose);

    private static Proposal Drive(Scene scene, DrivePath leg)
    {
        var visibilitySpeed = VisibilityLimit.MaxSpeed(scene, leg);
        var maxSpeed = IsTight(scene, leg) ? Math.Min(visibilitySpeed, TightSpeed) : visibilitySpeed;
        return new(leg) { MaxSpeed = maxSpeed, EndsAtTarget = true };
    }

    private static bool IsTight(Scene scene, DrivePath leg)
    {
        var tightGap = scene.Vehicle.Width / TightGapDivisor;
        return leg
            .Points.Where((_, i) => leg.Distances[i] < TightLookAheadLengths * scene.Vehicle.Length)
            .Any(point => scene.Space.Clearance(point.Pose, tightGap) < tightGap);
    }

    private static bool IsGoalOccupied(Scene scene, Goal goal) =>
        goal.Yaw is { } yaw
        && scene.Space.Clearance(new(goal.Position, yaw), scene.Vehicle.Width) <= scene.Space.MinClearance;

    private static Candidate ForDisplay(DrivePath leg)
    {
        var shown = leg.Points.Where((_, i) => i % DisplayStride == 0 || i == leg.Points.Count - 1);
        return new([.. shown.Select(point => point.Pose.Position)], Weight: 0);
    }

    /// <summary>Does this cycle's share of the search, and begins one if none is under way.</summary>
    /// <returns>What to do while there is no manoeuvre; null once there is one.</returns>
    private Proposal? Search(Scene scene, Goal goal, bool isStanding)
    {
        var now = scene.Ego.CaptureTime;
        if (search is null)
        {
            if (now < failedAt + RetryAfter)
            {
                return new(null, NoWay);
            }

            if (IsGoalOccupied(scene, goal))
            {
                return new(null, "an obstacle stands at the goal");
            }

            if (PathDuringSearch(scene, isStanding) is not { } committed)
            {
                return new(null, "stopping to find another way");
            }

            search = new(scene, committed, goal);
        }

        manoeuvre = search.Continue(settings.TestsPerCycle);
        branches = [.. search.Branches];
        if (manoeuvre is not null)
        {
            search = null;
            return null;
        }

        if (search.HasFailed)
        {
            search = null;
            failedAt = now;
            return new(null, NoWay);
        }

        var reason = now < failedAt + FailureShownFor ? NoWay : "searching for a way to the goal";
        var drivesOn = search.Committed.Length > 0 && !isStanding;
        return drivesOn ? Drive(scene, search.Committed) with { Reason = reason } : new(null, reason);
    }

    /// <returns>Null if the car must stop first.</returns>
    private DrivePath? PathDuringSearch(Scene scene, bool isStanding)
    {
        if (isStanding)
        {
            return CommittedPath.AtRest(scene);
        }

        return hasStrayed ? null : CommittedPath.WhileMoving(scene);
    }
}
