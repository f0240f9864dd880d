using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Control.Guarding;

/// <summary>
/// Steps the car and a moving obstacle forward in time, and finds a contact that braking helps against. The obstacle is
/// predicted at constant velocity and, if it is a vehicle on the route, also along its lane.
/// </summary>
internal sealed class MovingObstacleCheck(BodyClearance clearance, Route? route)
{
    /// <summary>In seconds. Two cars that meet at 20 m/s each close by less than half a length in it.</summary>
    private const double TimeStep = 0.05;

    private enum Response
    {
        KeepSpeed,
        Stop,
    }

    /// <summary>Seconds from the capture of the obstacles to the start of the rollout.</summary>
    public double MapAge { get; set; }

    /// <summary>About where the car is on the route, if that is known.</summary>
    public double? CarStation { get; set; }

    /// <returns>Metres that the car can go before the contact; null if it need not brake.</returns>
    public double? DistanceToContact(Obstacle obstacle, Rollout rollout)
    {
        if (ApproachesRearHalf(obstacle, rollout.Start))
        {
            return null;
        }

        var atConstantVelocity = DistanceToContact(obstacle, rollout, time => new(obstacle.Velocity * time));
        if (atConstantVelocity is null)
        {
            return null;
        }

        // A vehicle in a bend always points at the next lane, so it counts only if both predictions give a contact.
        var inLane = LaneFollowingPrediction.Of(obstacle, route, CarStation);
        var passesInLane = inLane is not null && DistanceToContact(obstacle, rollout, inLane.After) is null;
        return passesInLane ? null : atConstantVelocity;
    }

    /// <summary>
    /// Braking does not help against something that catches up from behind, or crosses into the rear half.
    /// </summary>
    private bool ApproachesRearHalf(Obstacle obstacle, VehicleMotion car)
    {
        var velocity = obstacle.Velocity.Along(Vec2.Toward(car.Pose.Yaw));
        var isCatchingUp = velocity.X * car.Direction > car.Speed;
        var isCrossing = Math.Abs(velocity.Y) > Math.Abs(velocity.X);
        return (isCatchingUp || isCrossing) && clearance.IsBehindMiddle(obstacle.Box.Centre, car);
    }

    private double? DistanceToContact(Obstacle obstacle, Rollout rollout, Func<double, Displacement> prediction)
    {
        double? FirstContactIf(Response response, Probe probe) =>
            FirstContact(obstacle, prediction, rollout, probe, response);

        var withMargins = new Probe(
            Duration: rollout.StoppingTime,
            Margin: clearance.MarginAt(rollout.TopSpeed),
            Standoff: rollout.GuardedDistance - rollout.StoppingDistance
        );

        // If the car clears the obstacle at its present speed, braking would only keep it in the obstacle's way.
        if (FirstContactIf(Response.KeepSpeed, withMargins) is not { } atPresentSpeed)
        {
            return null;
        }

        var contact =
            atPresentSpeed <= rollout.GuardedDistance ? atPresentSpeed : FirstContactIf(Response.Stop, withMargins);
        if (contact is null)
        {
            return null;
        }

        // If a stop would end in a collision, any gap that driving on leaves is better.
        var withoutMargins = new Probe(rollout.StoppingTime + Rollout.TimeAtRest, Margin: 0, Standoff: 0);
        var onlyDrivingOnClears =
            FirstContactIf(Response.Stop, withoutMargins) is not null
            && FirstContactIf(Response.KeepSpeed, withoutMargins) is null;
        return onlyDrivingOnClears ? null : contact;
    }

    private double? FirstContact(
        Obstacle obstacle,
        Func<double, Displacement> prediction,
        Rollout rollout,
        Probe probe,
        Response response
    )
    {
        var searchLimit = probe.Margin + clearance.SensorMargin;
        bool Touches(double distance, Displacement move)
        {
            var car = move.ApplyInverse(rollout.At(distance), obstacle.Box.Centre);
            return clearance.Gap(car, obstacle, searchLimit) <= probe.Margin;
        }

        for (var time = TimeStep; time < probe.Duration + TimeStep; time += TimeStep)
        {
            var move = prediction(MapAge + time);
            var distance =
                response == Response.Stop ? rollout.DistanceStopping(time) : rollout.DistanceKeepingSpeed(time);
            if (Touches(distance, move) || Touches(distance + probe.Standoff, move))
            {
                return distance;
            }
        }

        return null;
    }

    /// <param name="Duration">Seconds for which the obstacle is followed.</param>
    /// <param name="Margin">Metres that must stay free around the body.</param>
    /// <param name="Standoff">Further metres that must stay free ahead of it.</param>
    private readonly record struct Probe(double Duration, double Margin, double Standoff);
}
