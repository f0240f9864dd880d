using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// Stops the car before each stop line for that line's hold time, and then until the crosswalk beyond it is clear.
/// </summary>
internal static class StopLineRule
{
    /// <summary>
    /// Seconds added to a hold time, since an observer may start the clock a little later than the car.
    /// </summary>
    private const double HoldMargin = 0.3;

    /// <summary>
    /// Someone who only stands on the crosswalk is waited for this many seconds, and then driven around.
    /// </summary>
    private const double MaxWaitForStandingPedestrian = 10;

    /// <summary>
    /// The crosswalk is taken to begin this many metres before the line, as pedestrians stray from it.
    /// </summary>
    private const double CrosswalkBeforeLine = 1;

    /// <summary>
    /// It is taken to end this many vehicle lengths beyond the line. A course does not give its size.
    /// </summary>
    private const double CrosswalkDepthInLengths = 1.5;

    /// <summary>Someone who walks toward the road counts from this many metres beside it.</summary>
    private const double KerbRange = 1;

    /// <summary>Anyone else counts only on the road itself, with this tolerance in metres.</summary>
    private const double RoadEdgeTolerance = 0.05;

    /// <summary>
    /// Someone walks toward the road if the cosine of their angle to that direction is above this: 60°.
    /// </summary>
    private const double MinTowardRoadCosine = 0.5;

    /// <param name="scene">The present cycle.</param>
    /// <param name="stops">As <see cref="RouteLines"/> gives them.</param>
    /// <param name="path">The checked path.</param>
    /// <param name="obstacles">All of them, moving or not.</param>
    /// <param name="state">Keeps the wait, and the lines at which the car has waited already.</param>
    public static StopConstraint? Check(
        Scene scene,
        IReadOnlyList<StopLine> stops,
        DrivePath path,
        IEnumerable<Obstacle> obstacles,
        ref BehaviourState state
    )
    {
        var unserved = Enumerable.Range(0, stops.Count).Except(state.Served);
        var nearest = LineApproach.Nearest(unserved, i => stops[i].Line, state.StopLine, scene, path);

        // A line that is left behind is forgotten, so that it applies again on the next lap.
        state = state with { Served = [.. state.Served.Where(i => !IsLeftBehind(stops[i].Line, scene, path))] };
        if (nearest is not { } approach)
        {
            state = state with { StopLine = null, RestingSince = null };
            return null;
        }

        if (!approach.HasArrived(scene))
        {
            state = state with { StopLine = approach.Index, RestingSince = null };
            return StopFor(approach, scene, approach.Distance < 0 ? StopCause.PastStopLine : StopCause.StopLineAhead);
        }

        var now = scene.Ego.CaptureTime;
        var stop = stops[approach.Index];
        var standingSince = state.RestingSince ?? now;
        state = state with { StopLine = approach.Index, RestingSince = standingSince };
        var timeAfterHold = now - standingSince - stop.Hold - HoldMargin;
        var hasWaitedEnough = timeAfterHold >= 0;
        if (!hasWaitedEnough)
        {
            return StopFor(approach, scene, approach.Distance < 0 ? StopCause.PastStopLine : StopCause.AtStopLine);
        }

        var waitsForStanding = timeAfterHold < MaxWaitForStandingPedestrian;
        var occupant = obstacles.FirstOrDefault(other =>
            (other.IsMoving || waitsForStanding) && IsOnCrosswalk(other, stop.Line, scene)
        );
        if (occupant is not null)
        {
            return StopFor(approach, scene, StopCause.CrosswalkOccupied) with { ObstacleId = occupant.Id };
        }

        state = state with { StopLine = null, RestingSince = null, Served = [.. state.Served, approach.Index] };
        return null;
    }

    private static StopConstraint StopFor(LineApproach approach, Scene scene, StopCause cause) =>
        new(Behaviour.StopLine, cause, approach.StopAt(scene));

    private static bool IsLeftBehind(Segment line, Scene scene, DrivePath path) =>
        LineApproach.DistanceAlong(path, line, scene) is null && LineApproach.Overshoot(line, scene) is null;

    /// <summary>Something of a pedestrian's shape, on the road beyond the line or about to step onto it.</summary>
    private static bool IsOnCrosswalk(Obstacle obstacle, Segment line, Scene scene)
    {
        var position = obstacle.Box.Centre;
        var heading = Vec2.Toward(scene.Ego.Pose.Yaw);
        var beyondLine = (position - line.Nearest(position)).Dot(heading);
        var isWithinDepth =
            beyondLine > -CrosswalkBeforeLine && beyondLine < CrosswalkDepthInLengths * scene.Vehicle.Length;

        // The line spans the road, so the distance from its ends is that from the road's edges.
        var levelWithLine = position - heading * beyondLine;
        var toRoad = line.Nearest(levelWithLine) - levelWithLine;
        var velocity = obstacle.Velocity;
        var walksTowardRoad = velocity.Dot(toRoad) > velocity.Length * toRoad.Length * MinTowardRoadCosine;
        var isWithinWidth = Math.Abs(toRoad.Cross(heading)) < (walksTowardRoad ? KerbRange : RoadEdgeTolerance);
        return RoadUsers.HasPedestrianShape(obstacle) && isWithinDepth && isWithinWidth;
    }
}
