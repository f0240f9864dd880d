using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Core.Planning;

/// <summary>
/// Chooses where to drive, once a scan. The stack checks the path, cuts it at the first danger and gives it
/// speeds, so a planner need not. Bound a search by steps and not by the clock, or drives will not repeat.
/// </summary>
public interface IPlanner
{
    Proposal Plan(Scene scene);
}

/// <summary>A planner's answer.</summary>
/// <param name="Path">Begins at the car. Null when there is none: the car then stops on the path it has.</param>
/// <param name="Reason">Why there is no path, or why it ends early, in words for the operator.</param>
public sealed record Proposal(DrivePath? Path, string? Reason = null)
{
    /// <summary>Set in place of the text where Tiller itself makes the proposal.</summary>
    internal StopReason? OwnReason { get; init; }

    internal StopReason? Why => OwnReason ?? (Reason is null ? null : new(StopCause.PlannerReport, Reason));

    /// <summary>The planner's own ceiling on speed, in m/s.</summary>
    public double MaxSpeed { get; init; } = double.PositiveInfinity;

    /// <summary>The car is meant to reach the path's very end, as at a cusp or a parking pose.</summary>
    public bool EndsAtTarget { get; init; }

    /// <summary>The paths that were considered, for display only.</summary>
    public IReadOnlyList<Candidate> Candidates { get; init; } = [];
}

/// <summary>
/// A path that a planner considered. The weight is its cost; an infinite one means that it was ruled out.
/// </summary>
public sealed record Candidate(Vec2[] Line, double Weight);

/// <summary>The stretch of a route that is still to be driven.</summary>
/// <param name="Route">The main route, or the detour in use.</param>
/// <param name="Car">Where the car is on it.</param>
/// <param name="EndStation">Where the rear axle should come to rest.</param>
public sealed record RouteAhead(Route Route, FrenetPoint Car, double EndStation);

/// <summary>All that a planner knows in one cycle, in the map frame.</summary>
public sealed record Scene
{
    /// <summary>A car within this many vehicle widths of its previous path is close to it.</summary>
    private const double MaxStartOffsetWidths = 0.12;

    /// <summary>Its heading must also be within this many radians of the path's.</summary>
    private const double MaxStartHeadingError = 0.1;

    /// <summary>Its braking and its delay are those that the car has shown, where they are worse than stated.</summary>
    public required VehicleSpec Vehicle { get; init; }

    /// <summary>The vehicle as it is configured.</summary>
    internal VehicleSpec DataSheet
    {
        get => field ?? Vehicle;
        init;
    }

    public required Course Course { get; init; }

    public required EgoState Ego { get; init; }

    /// <summary>Null when the task is to reach <see cref="Goal"/> over open ground.</summary>
    public required RouteAhead? Road { get; init; }

    public Goal? Goal { get; init; }

    /// <summary>
    /// What to steer around: what is seen, remembered or mapped, and the road that moving traffic will take up.
    /// </summary>
    public required IReadOnlyList<Obstacle> Obstacles { get; init; }

    public required IFreeSpace Space { get; init; }

    /// <summary>How far ahead of the car obstacles are known, in metres.</summary>
    public required double Range { get; init; }

    /// <summary>The path that the car is following now, whichever planner made it.</summary>
    public DrivePath? Previous { get; init; }

    /// <summary>
    /// Where a new forward path should begin: on the previous one while the car is close to that, so that
    /// tracking errors are corrected and not built upon; else at the car, with its present steering.
    /// </summary>
    public PathPoint Start()
    {
        if (Previous is { Gear: Gear.Drive, Length: > 0 })
        {
            var along = Previous.Project(Ego.Pose.Position);
            if (along < Previous.Length)
            {
                var onPath = Previous.At(along);
                if (IsCloseToCar(onPath.Pose))
                {
                    return onPath;
                }
            }
        }

        return new(Ego.Pose, Vehicle.CurvatureAt(Ego.Steer));
    }

    private bool IsCloseToCar(Pose pose) =>
        pose.Position.DistanceTo(Ego.Pose.Position) < MaxStartOffsetWidths * Vehicle.Width
        && Math.Abs(Angle.Wrap(pose.Yaw - Ego.Pose.Yaw)) < MaxStartHeadingError;
}
