using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Monitors;

/// <summary>
/// Checks that the body, widened by the uncertainty of the position, fits on the road over the stopping distance.
/// </summary>
/// <param name="trustedSigma">Up to this lateral sigma, in metres, the planner's own margins are enough.</param>
/// <param name="openGroundSigma">
/// The largest position sigma that is allowed where there are no road edges, in metres.
/// </param>
internal sealed class UncertaintyMonitor(
    RoadEdges edges,
    VehicleSpec vehicle,
    double trustedSigma,
    double openGroundSigma
)
{
    /// <summary>
    /// The body is widened on each side by this many sigmas. An error exceeds that on one side 1 time in 160.
    /// </summary>
    private const double Sigmas = 2.5;

    /// <summary>The share of full braking that is assumed: a little less than a stop for a fault uses.</summary>
    private const double BrakingShare = 0.5;

    /// <summary>Seconds that are allowed from this check until the brakes act, beyond their own delay.</summary>
    private const double ReactionTime = 0.4;

    /// <returns>Why the car must stop; null if there is room.</returns>
    public StopReason? Check(EgoState ego, Plan plan, VehicleResponse? learnt = null)
    {
        if (ego.LateralSigma <= trustedSigma)
        {
            return null;
        }

        if (!edges.Exist && ego.PositionSigma > openGroundSigma)
        {
            return StopCause.PositionUncertain;
        }

        return HasRoom(ego, plan, new(vehicle, learnt)) ? null : new(StopCause.NoRoomForUncertainty);
    }

    private bool HasRoom(EgoState ego, Plan plan, VehicleModel car)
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
        var braking = BrakingShare * car.ReliableBraking(ego);
        var stoppingDistance = Kinematics.StoppingDistance(speed, braking, car.ReliableBrakeDelay + ReactionTime);
        var end = Math.Min(along + stoppingDistance, plan.Trajectory.StopAt);
        var overlappingStep = vehicle.Length / 2;
        for (var distance = end; distance > along; distance -= overlappingStep)
        {
            if (!Fits(path.At(distance).Pose, distance))
            {
                return false;
            }
        }

        return Fits(ego.Pose, along);
    }
}
