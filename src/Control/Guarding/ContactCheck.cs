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
internal sealed class ContactCheck
{
    /// <summary>A car that is inside the margin already may drive on while it keeps this share of the gap.</summary>
    private const double KeptGapShare = 0.7;

    /// <summary>A velocity is extrapolated over no more of a map's age than this, in seconds.</summary>
    private const double MaxMapAge = 1.5;

    private readonly VehicleSpec vehicle;
    private readonly Course course;
    private readonly BodyClearance clearance;
    private readonly MovingObstacleCheck moving;
    private Obstacle[] perceived = [];

    public ContactCheck(VehicleSpec vehicle, Course course)
    {
        this.vehicle = vehicle;
        this.course = course;
        clearance = new(vehicle);
        moving = new(clearance, course.Route);
    }

    /// <param name="map">Perception's newest.</param>
    /// <param name="now">The time at which each rollout begins.</param>
    /// <param name="carStation">About where the car is on the route.</param>
    public void Prepare(ObstacleMap map, double now, double? carStation)
    {
        perceived = map.Obstacles;
        moving.MapAge = Math.Clamp(now - map.CaptureTime, 0, MaxMapAge);
        moving.CarStation = carStation;
    }

    /// <returns>The nearest contact that calls for braking now, or null.</returns>
    public Contact? Nearest(Rollout rollout)
    {
        Contact? nearest = null;
        for (var i = 0; i < perceived.Length + course.MappedObstacles.Count; i++)
        {
            var isMapped = i >= perceived.Length;
            var obstacle = isMapped ? course.MappedObstacles[i - perceived.Length] : perceived[i];
            if (DistanceToContact(obstacle, rollout, isMapped) is not { } distance)
            {
                continue;
            }

            var isNearer = distance < (nearest?.Distance ?? double.PositiveInfinity);
            if (isNearer && (isMapped || !DuplicatesMapped(obstacle)))
            {
                nearest = new(obstacle, distance);
            }
        }

        return nearest;
    }

    private double? DistanceToContact(Obstacle obstacle, Rollout rollout, bool isMapped)
    {
        if (!IsWithinReach(obstacle, rollout))
        {
            return null;
        }

        return obstacle.IsMoving
            ? moving.DistanceToContact(obstacle, rollout)
            : DistanceToStatic(obstacle, rollout, isMapped);
    }

    /// <summary>The broad phase: a bounding circle around all that the car and the obstacle can cover.</summary>
    private bool IsWithinReach(Obstacle obstacle, Rollout rollout)
    {
        var travel = obstacle.IsMoving
            ? rollout.Points[^1].Distance + obstacle.Velocity.Length * (moving.MapAge + rollout.StoppingTime)
            : rollout.GuardedDistance;
        var reach = travel + vehicle.Length + vehicle.Width + BodyClearance.BoundingRadius(obstacle);
        return (obstacle.Box.Centre - rollout.Start.Pose.Position).LengthSquared < reach * reach;
    }

    /// <summary>
    /// Perception's convex outline of a mapped bay's corner covers free ground. The map has its true shape.
    /// </summary>
    private bool DuplicatesMapped(Obstacle obstacle) =>
        !obstacle.IsMoving && Array.TrueForAll(obstacle.Outline, IsOnMappedObstacle);

    private bool IsOnMappedObstacle(Vec2 point) =>
        course.MappedObstacles.Any(mapped => Polygon.Distance(mapped.Outline, point) <= clearance.SensorMargin);

    private double? DistanceToStatic(Obstacle obstacle, Rollout rollout, bool isMapped)
    {
        var widestMargin = clearance.MarginAt(rollout.TopSpeed);
        var presentGap = clearance.Gap(rollout.Points[0], obstacle, limit: widestMargin / KeptGapShare);
        if (presentGap == 0 && IsLeftBehind(obstacle, rollout.Start))
        {
            return null;
        }

        // Any limit above the margin gives the same answer.
        var searchLimit = 2 * widestMargin;
        for (var i = 1; i < rollout.Points.Length && rollout.Points[i - 1].Distance < rollout.GuardedDistance; i++)
        {
            var distance = Math.Min(rollout.Points[i].Distance, rollout.GuardedDistance);
            var margin = isMapped
                ? 0
                : Math.Min(clearance.MarginAt(rollout.SpeedStopping(distance)), KeptGapShare * presentGap);
            if (clearance.Gap(rollout.At(distance), obstacle, searchLimit) <= margin)
            {
                return rollout.Points[i - 1].Distance;
            }
        }

        return null;
    }

    /// <summary>The car may drive away from something that touches only its trailing half.</summary>
    private bool IsLeftBehind(Obstacle obstacle, VehicleMotion car) =>
        Array.TrueForAll(obstacle.Outline, corner => clearance.IsBehindMiddle(corner, car));
}
