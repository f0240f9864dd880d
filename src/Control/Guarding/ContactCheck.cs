using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <param name="Distance">How far the car can go before it, in metres.</param>
internal readonly record struct Contact(Obstacle Obstacle, double Distance)
{
    public StopReason Reason =>
        new(Obstacle.IsMoving ? StopCause.GuardForMoving : StopCause.GuardForStanding, $"{Obstacle.Id}")
        {
            Amount = Distance,
        };
}

/// <summary>
/// Sweeps the body along a <see cref="Rollout"/>, against every obstacle that is seen, remembered or mapped.
/// </summary>
internal sealed class ContactCheck(VehicleSpec vehicle, Course course)
{
    /// <summary>
    /// A gap to something seen that is narrower than this counts as contact, in vehicle widths: the LiDAR's error.
    /// </summary>
    private const double SeenMargin = 0.04;

    /// <summary>The margin grows by this many metres for each m/s, as the errors of the prediction do.</summary>
    private const double MarginPerSpeed = 0.01;

    /// <summary>A car that is inside the margin already may drive on while it keeps this share of the gap.</summary>
    private const double KeptGap = 0.7;

    /// <summary>In seconds. Two cars that meet at 20 m/s each close by less than half a length in it.</summary>
    private const double TimeStep = 0.05;

    /// <summary>A velocity is carried forward over no more of a map's age than this, in seconds.</summary>
    private const double MaxMapAge = 1.5;

    private Obstacle[] seen = [];
    private double mapAge;
    private double? station;

    /// <param name="map">Perception's newest.</param>
    /// <param name="now">The time at which each rollout begins.</param>
    /// <param name="nearStation">About where the car is on the route.</param>
    public void Prepare(ObstacleMap map, double now, double? nearStation)
    {
        seen = map.Obstacles;
        mapAge = Math.Clamp(now - map.CaptureTime, 0, MaxMapAge);
        station = nearStation;
    }

    /// <returns>The nearest contact that calls for braking now, or null.</returns>
    public Contact? First(Rollout rollout)
    {
        Contact? first = null;
        for (var i = 0; i < seen.Length + course.MappedObstacles.Count; i++)
        {
            var isMapped = i >= seen.Length;
            var obstacle = isMapped ? course.MappedObstacles[i - seen.Length] : seen[i];
            if (!IsWithinReach(obstacle, rollout))
            {
                continue;
            }

            var distance = obstacle.IsMoving ? ToMoving(obstacle, rollout) : ToStanding(obstacle, rollout, isMapped);
            if (distance < (first?.Distance ?? double.PositiveInfinity) && (isMapped || !IsEchoOfMapped(obstacle)))
            {
                first = new(obstacle, distance.Value);
            }
        }

        return first;
    }

    private static double RadiusOf(Obstacle obstacle) => (obstacle.Box.Length + obstacle.Box.Width) / 2;

    private bool IsWithinReach(Obstacle obstacle, Rollout rollout)
    {
        var travel = obstacle.IsMoving
            ? rollout.Points[^1].Distance + obstacle.Velocity.Length * (mapAge + rollout.StoppingTime)
            : rollout.GuardedDistance;
        var reach = travel + vehicle.Length + vehicle.Width + RadiusOf(obstacle);
        return (obstacle.Box.Centre - rollout.Start.Pose.Position).LengthSquared < reach * reach;
    }

    /// <summary>The convex outline of a mapped bay's corner bridges free ground. The map has its true shape.</summary>
    private bool IsEchoOfMapped(Obstacle obstacle) =>
        !obstacle.IsMoving
        && Array.TrueForAll(obstacle.Outline, corner =>
            course.MappedObstacles.Any(mapped => Polygon.Distance(mapped.Outline, corner) <= SeenMargin * vehicle.Width)
        );

    private double MarginAt(double speed) => SeenMargin * vehicle.Width + MarginPerSpeed * speed;

    private double? ToStanding(Obstacle obstacle, Rollout rollout, bool isMapped)
    {
        var widest = MarginAt(rollout.TopSpeed);
        var gapNow = Gap(rollout.Points[0], obstacle, widest / KeptGap);
        if (gapNow == 0 && IsLeftBehind(obstacle, rollout.Start))
        {
            return null;
        }

        for (var i = 1; i < rollout.Points.Length && rollout.Points[i - 1].Distance < rollout.GuardedDistance; i++)
        {
            var distance = Math.Min(rollout.Points[i].Distance, rollout.GuardedDistance);
            var margin = isMapped ? 0 : Math.Min(MarginAt(rollout.SpeedStopping(distance)), KeptGap * gapNow);
            if (Gap(rollout.At(distance), obstacle, 2 * widest) <= margin)
            {
                return rollout.Points[i - 1].Distance;
            }
        }

        return null;
    }

    /// <summary>The car may drive away from something that touches its trailing half.</summary>
    private bool IsLeftBehind(Obstacle obstacle, Motion car) =>
        Array.TrueForAll(obstacle.Outline, corner => AheadOfMiddle(corner, car) < 0);

    private double AheadOfMiddle(Vec2 point, Motion car) =>
        (car.Pose.ToLocal(point).X - (vehicle.Nose - vehicle.Length / 2)) * car.Direction;

    /// <summary>
    /// A vehicle in a bend points at the next lane all the time, so it must threaten on both predictions.
    /// </summary>
    private double? ToMoving(Obstacle obstacle, Rollout rollout)
    {
        // Braking is no help against something that catches up from behind, or walks into the trailing half.
        var car = rollout.Start;
        var velocity = obstacle.Velocity.Along(Vec2.Toward(car.Pose.Yaw));
        var comesAtTheCar = velocity.X * car.Direction > car.Speed || Math.Abs(velocity.Y) > Math.Abs(velocity.X);
        if (comesAtTheCar && AheadOfMiddle(obstacle.Box.Centre, car) < 0)
        {
            return null;
        }

        var straightOn = ToMoving(obstacle, rollout, time => new(obstacle.Velocity * time));
        if (straightOn is null || LaneFollowing.Of(obstacle, course.Route, station) is not { } inLane)
        {
            return straightOn;
        }

        return ToMoving(obstacle, rollout, inLane.After) is null ? null : straightOn;
    }

    /// <summary>If going on clears it, braking would only keep the car in its way.</summary>
    private double? ToMoving(Obstacle obstacle, Rollout rollout, Func<double, Displacement> moveAfter)
    {
        var guarded = new Probe(
            rollout.StoppingTime,
            MarginAt(rollout.TopSpeed),
            rollout.GuardedDistance - rollout.StoppingDistance
        );
        double? FirstTouch(Probe probe, bool stopping) =>
            this.FirstTouch(obstacle, moveAfter, rollout, probe, stopping);

        if (FirstTouch(guarded, stopping: false) is not { } goingOn)
        {
            return null;
        }

        var contact = goingOn <= rollout.GuardedDistance ? goingOn : FirstTouch(guarded, stopping: true);

        // When a stop would leave the car in its way, any gap that going on leaves is better.
        var bare = new Probe(rollout.StoppingTime + Rollout.TimeAtRest, Margin: 0, Standoff: 0);
        var onlyGoingOnClears =
            contact is not null
            && FirstTouch(bare, stopping: true) is not null
            && FirstTouch(bare, stopping: false) is null;
        return onlyGoingOnClears ? null : contact;
    }

    private double? FirstTouch(
        Obstacle obstacle,
        Func<double, Displacement> moveAfter,
        Rollout rollout,
        Probe probe,
        bool stopping
    )
    {
        var limit = probe.Margin + SeenMargin * vehicle.Width;
        for (var time = TimeStep; time < probe.Duration + TimeStep; time += TimeStep)
        {
            var move = moveAfter(mapAge + time);
            var distance = stopping ? rollout.DistanceStopping(time) : rollout.DistanceGoingOn(time);
            double GapAt(double along) => Gap(move.Undo(rollout.At(along), obstacle.Box.Centre), obstacle, limit);
            if (GapAt(distance) <= probe.Margin || GapAt(distance + probe.Standoff) <= probe.Margin)
            {
                return distance;
            }
        }

        return null;
    }

    /// <summary>From the body to an obstacle, or the limit if it is not that near.</summary>
    private double Gap(RolloutPoint at, Obstacle obstacle, double limit)
    {
        var origin = at.Position;
        var halfWidth = vehicle.Width / 2;
        var centre = (obstacle.Box.Centre - origin).Along(at.Heading);
        var reach = RadiusOf(obstacle) + limit;
        if (
            Math.Abs(centre.Y) > halfWidth + reach
            || centre.X > vehicle.Nose + reach
            || centre.X < -vehicle.RearOverhang - reach
        )
        {
            return limit;
        }

        var front = origin + at.Heading * vehicle.Nose;
        var rear = origin - at.Heading * vehicle.RearOverhang;
        var left = at.Heading.Left * halfWidth;
        ReadOnlySpan<Vec2> body = [rear - left, front - left, front + left, rear + left];
        return Math.Min(limit, Polygon.Distance(body, obstacle.Outline));
    }

    /// <summary>
    /// For how many seconds a mover is followed, with what gap round the body, and what further gap ahead of it.
    /// </summary>
    private readonly record struct Probe(double Duration, double Margin, double Standoff);
}
