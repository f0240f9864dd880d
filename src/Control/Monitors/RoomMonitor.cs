using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>
/// Judges the doubt about the position against the room that the road leaves, as far as the car needs to stop.
/// </summary>
/// <param name="trustedSigma">Up to this lateral sigma, in metres, the planner's own margins cover the doubt.</param>
/// <param name="openGroundSigma">The most that is put up with where there are no edges to judge by.</param>
internal sealed class RoomMonitor(RoadEdges edges, VehicleSpec vehicle, double trustedSigma, double openGroundSigma)
{
    /// <summary>
    /// The body is widened on each side by this many sigmas. An error exceeds that on one side 1 time in 160.
    /// </summary>
    private const double Sigmas = 2.5;

    /// <summary>A stop is reckoned with this share of full braking, after this many seconds.</summary>
    private const double BrakingShare = 0.5,
        ReactionTime = 0.5;

    /// <returns>Why the car must stop; null if there is room.</returns>
    public StopReason? Check(EgoState ego, Plan plan)
    {
        if (ego.LateralSigma <= trustedSigma)
        {
            return null;
        }

        if (!edges.Exist && ego.PositionSigma > openGroundSigma)
        {
            return StopCause.PositionUncertain;
        }

        return HasRoom(ego, plan) ? null : new(StopCause.NoRoomForUncertainty);
    }

    private bool HasRoom(EgoState ego, Plan plan)
    {
        var path = plan.Trajectory.Path;
        bool Fits(Pose pose, double distance)
        {
            var body = vehicle.BodyAt(pose) with { Width = vehicle.Width + 2 * Sigmas * ego.LateralSigma };
            var station = plan.Progress.Station + distance * path.Direction;
            return edges.Overhang(body, station) == 0 && !edges.TouchesKeepOut(body);
        }

        // The planned speed counts too, or a car that has stopped for a narrow place would set off for it again.
        var along = path.Project(ego.Pose.Position);
        var speed = Math.Max(Math.Abs(ego.Speed), plan.Trajectory.At(along).Speed);
        var stoppingDistance = speed * ReactionTime + speed * speed / (2 * BrakingShare * vehicle.MaxBraking);
        var end = Math.Min(along + stoppingDistance, plan.Trajectory.StopAt);
        for (var distance = end; distance > along; distance -= vehicle.Length / 2)
        {
            if (!Fits(path.At(distance).Pose, distance))
            {
                return false;
            }
        }

        return Fits(ego.Pose, along);
    }
}
