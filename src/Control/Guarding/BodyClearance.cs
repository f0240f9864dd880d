using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Guarding;

/// <summary>
/// The guard's footprint geometry. It is separate from the planners' collision check on purpose, so that one mistake
/// cannot affect both.
/// </summary>
internal sealed class BodyClearance(VehicleSpec vehicle)
{
    /// <summary>The LiDAR's error, in vehicle widths. A narrower gap to something seen counts as contact.</summary>
    private const double SensorMarginWidths = 0.04;

    /// <summary>The margin grows by this many metres for each m/s, as the errors of the prediction do.</summary>
    private const double MarginPerSpeed = 0.01;

    /// <summary>The margin at rest, in metres.</summary>
    public double SensorMargin { get; } = SensorMarginWidths * vehicle.Width;

    /// <summary>No point of the obstacle is further than this from the centre of its box.</summary>
    public static double BoundingRadius(Obstacle obstacle) => (obstacle.Box.Length + obstacle.Box.Width) / 2;

    public double MarginAt(double speed) => SensorMargin + MarginPerSpeed * speed;

    /// <summary>Whether a point is behind the middle of the body, seen in the direction of travel.</summary>
    public bool IsBehindMiddle(Vec2 point, VehicleMotion car)
    {
        var middle = vehicle.Nose - vehicle.Length / 2;
        return (car.Pose.ToLocal(point).X - middle) * car.Direction < 0;
    }

    /// <summary>Metres from the body to an obstacle, or <paramref name="limit"/> if it is not that near.</summary>
    public double Gap(RolloutPoint car, Obstacle obstacle, double limit)
    {
        var halfWidth = vehicle.Width / 2;
        var centre = (obstacle.Box.Centre - car.Position).Along(car.Heading);
        var reach = BoundingRadius(obstacle) + limit;
        var isOutOfReach =
            Math.Abs(centre.Y) > halfWidth + reach
            || centre.X > vehicle.Nose + reach
            || centre.X < -vehicle.RearOverhang - reach;
        if (isOutOfReach)
        {
            return limit;
        }

        var front = car.Position + car.Heading * vehicle.Nose;
        var rear = car.Position - car.Heading * vehicle.RearOverhang;
        var left = car.Heading.Left * halfWidth;
        ReadOnlySpan<Vec2> body = [rear - left, front - left, front + left, rear + left];
        return Math.Min(limit, Polygon.Distance(body, obstacle.Outline));
    }
}
