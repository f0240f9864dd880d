using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Gap;

/// <summary>One decision of Follow the Gap: from a pose in the Frenet frame, the bearing to steer for.</summary>
/// <param name="lateralAcceleration">Limits the field of view, in m/s².</param>
/// <param name="range">How far ahead obstacles count, in metres.</param>
/// <param name="margin">The room to keep beside the body, in metres.</param>
internal sealed class GapRule(
    FrenetObstacles obstacles,
    VehicleSpec vehicle,
    GapSettings settings,
    double lateralAcceleration,
    double range,
    double margin
)
{
    private const int Left = 1;
    private const int Right = -1;

    /// <summary>In seconds of driving. The look-ahead grows with speed, as in pure pursuit.</summary>
    private const double LookAheadTime = 1.1;

    /// <summary>
    /// The goal lies this many look-aheads on, which brings the car back to the route with next to no overshoot.
    /// </summary>
    private const double GoalLookAheads = 1.5;

    /// <summary>
    /// The gap that the path in use takes counts as this many times as wide, so noise swaps no sides.
    /// </summary>
    private const double Hysteresis = 3;

    /// <summary>In radians to each side. It limits the view of a car that is too slow for any other limit.</summary>
    private const double MaxHalfView = 1;

    /// <summary>The road's edges are known from the map, so they need only the margin over this.</summary>
    private const double EdgeMarginDivisor = 3;

    private readonly List<ObstacleInRange> inRange = [];
    private readonly List<AngularGap> gaps = [];
    private readonly List<AngularGap> gapsBeforeRow = [];

    public double Margin => margin;

    /// <summary>The distance over which the car turns onto a bearing.</summary>
    public double LookAhead(double speed) => Math.Max(vehicle.Length, LookAheadTime * speed);

    /// <summary>
    /// The bearings that the car can turn to within the lateral acceleration, and that stay on the road.
    /// </summary>
    public AngularGap View(Pose car, double speed)
    {
        var lookAhead = LookAhead(speed);
        var sineOfTurn = Math.Min(1, lateralAcceleration * lookAhead / (2 * speed * speed));
        var halfView = Math.Min(MaxHalfView, Math.Asin(sineOfTurn));

        var right = double.NegativeInfinity;
        var left = double.PositiveInfinity;
        foreach (var ahead in (ReadOnlySpan<double>)[0, lookAhead / 2, lookAhead, 2 * lookAhead])
        {
            var there = obstacles.Route.At(car.Position.X + ahead);
            right = Math.Max(right, OutermostOffset(there, Right));
            left = Math.Min(left, OutermostOffset(there, Left));
        }

        // On a road that is too narrow the two limits cross, and only its middle is left.
        var middle = (left + right) / 2;
        var onRoad = Between(car.Position, Math.Min(right, middle), Math.Max(left, middle), lookAhead);

        // Where the road and the lateral acceleration disagree, the road wins.
        return new(new(onRoad.Clamp(car.Yaw - halfView)), new(onRoad.Clamp(car.Yaw + halfView)));
    }

    public double Bearing(Pose car, double speed)
    {
        var position = car.Position;
        var lookAhead = LookAhead(speed);
        var goalAhead = Math.Clamp(obstacles.EndStation - position.X, vehicle.Length, GoalLookAheads * lookAhead);
        var goalBearing = Math.Atan2(-position.Y, goalAhead);
        var (firstInLane, closesEveryGap) = FindGaps(position, View(car, speed), lookAhead);
        if (firstInLane is not { } inLane)
        {
            return NearestFreeBearing(goalBearing);
        }

        if (closesEveryGap)
        {
            var slot = NearestLateralSlot(inLane.Obstacle, position.Y);
            return NearestFreeBearing(slot is { } offset ? Math.Atan2(offset - position.Y, lookAhead) : goalBearing);
        }

        // NaN lies in no gap.
        var onPrevious = obstacles.PreviousPathAt(inLane.Obstacle.Shape.Centre.X);
        var previousBearing = onPrevious is { } point ? (point - position).Bearing : double.NaN;
        var widest = gaps.MaxBy(gap => gap.Width * (gap.Contains(previousBearing) ? Hysteresis : 1));

        // α / d, less its value at the end of the range, so that an obstacle that comes into range does not jerk the
        // wheel.
        var gapWeight = settings.Alpha * vehicle.Length * (1 / Math.Max(inLane.Distance, vehicle.Width) - 1 / range);
        return widest.Clamp((gapWeight * widest.Middle + goalBearing) / (gapWeight + 1));
    }

    private static AngularGap Between(Vec2 position, double rightOffset, double leftOffset, double ahead) =>
        new(new(Math.Atan2(rightOffset - position.Y, ahead)), new(Math.Atan2(leftOffset - position.Y, ahead)));

    private double NearestFreeBearing(double wanted) =>
        gaps.Select(gap => gap.Clamp(wanted)).MinBy(bearing => Math.Abs(bearing - wanted));

    /// <summary>
    /// Takes the obstacles out of the view, nearest first. A row of them that would leave no gap ends the search and is
    /// not steered for: either it opens up once the nearer ones are passed, or the car stops before it.
    /// </summary>
    /// <returns>The nearest obstacle that stands in the route's lane, and whether it belongs to such a row.</returns>
    private (ObstacleInRange? FirstInLane, bool ClosesEveryGap) FindGaps(
        Vec2 position,
        AngularGap view,
        double lookAhead
    )
    {
        gaps.Clear();
        gaps.Add(view);
        var rowDistance = double.NegativeInfinity;
        ObstacleInRange? firstInLane = null;
        foreach (var seen in NearestFirst(position))
        {
            var obstacle = seen.Obstacle;
            var ahead = obstacle.Shape.Centre.X - position.X;
            var rightInflation = Inflation(obstacle, Right);
            var leftInflation = Inflation(obstacle, Left);
            var passRightAt = obstacle.Low.Y - rightInflation;
            var passLeftAt = obstacle.High.Y + leftInflation;
            var rightLimit = OutermostOffset(obstacle.Road, Right);
            var leftLimit = OutermostOffset(obstacle.Road, Left);

            // The view beside an obstacle is no gap unless the car fits between it and the road's edge.
            var right =
                ahead > 0 && passRightAt < rightLimit
                    ? new(-Math.PI)
                    : obstacle.Shape.Tangent(position, seen.Nearest, rightInflation, Right);
            var left =
                ahead > 0 && passLeftAt > leftLimit
                    ? new(Math.PI)
                    : obstacle.Shape.Tangent(position, seen.Nearest, leftInflation, Left);

            var isInLane = ahead > -vehicle.RearOverhang && passRightAt < 0 && passLeftAt > 0;
            if (!isInLane && !OverlapsAnyGap(right, left))
            {
                continue;
            }

            if (seen.Distance > rowDistance + vehicle.Length)
            {
                rowDistance = seen.Distance;
                gapsBeforeRow.Clear();
                gapsBeforeRow.AddRange(gaps);
            }

            RemoveFromGaps(right, left);
            if (isInLane && firstInLane is null)
            {
                firstInLane = seen;
                NarrowToRoad(Between(position, rightLimit, leftLimit, Math.Max(ahead, lookAhead)));
            }

            if (gaps.Count == 0)
            {
                gaps.AddRange(gapsBeforeRow);
                return (firstInLane, firstInLane is { } first && first.Distance >= rowDistance);
            }
        }

        return (firstInLane, false);
    }

    /// <summary>
    /// Seen at a slant, a narrow or long gap has no free angle. Measured across the road it still has a width,
    /// and it opens once the car is in line with it.
    /// </summary>
    /// <returns>The offset of the middle of the nearest such gap in an obstacle's row.</returns>
    private double? NearestLateralSlot(EllipseObstacle obstacle, double carOffset)
    {
        var blocked = inRange
            .Select(seen => seen.Obstacle)
            .Where(other =>
                other.High.X > obstacle.Low.X - vehicle.Length && other.Low.X < obstacle.High.X + vehicle.Length
            )
            .Select(other => (other.Low.Y - Inflation(other, Right), other.High.Y + Inflation(other, Left)))
            .Append((OutermostOffset(obstacle.Road, Left), double.PositiveInfinity));
        var freeFrom = OutermostOffset(obstacle.Road, Right);
        double? nearest = null;
        foreach (var (right, left) in blocked.Order())
        {
            var middle = (freeFrom + right) / 2;
            var isNearer = nearest is not { } best || Math.Abs(middle - carOffset) < Math.Abs(best - carOffset);
            if (right > freeFrom && isNearer)
            {
                nearest = middle;
            }

            freeFrom = Math.Max(freeFrom, left);
        }

        return nearest;
    }

    private List<ObstacleInRange> NearestFirst(Vec2 position)
    {
        inRange.Clear();
        foreach (var obstacle in obstacles.All)
        {
            if (obstacle.High.X > position.X - vehicle.RearOverhang && obstacle.Low.X < position.X + range)
            {
                var nearest = obstacle.Shape.Nearest(position);
                var distance = nearest.DistanceTo(position);
                if (distance < range)
                {
                    inRange.Add(new(obstacle, nearest, distance));
                }
            }
        }

        inRange.Sort((a, b) => a.Distance.CompareTo(b.Distance));
        return inRange;
    }

    private bool OverlapsAnyGap(GapBorder right, GapBorder left) => gaps.Exists(gap => gap.Overlaps(right, left));

    /// <summary>
    /// Narrows the outer gaps to the road as it is beside an obstacle. Coming from one side, a gap may lie wholly
    /// beyond that, and stays.
    /// </summary>
    private void NarrowToRoad(AngularGap onRoad)
    {
        for (var i = 0; i < gaps.Count; i++)
        {
            var (right, left) = gaps[i];
            var narrowed = new AngularGap(
                right.Bearing < onRoad.Right.Bearing ? onRoad.Right : right,
                left.Bearing > onRoad.Left.Bearing ? onRoad.Left : left
            );
            if (narrowed.Width > 0)
            {
                gaps[i] = narrowed;
            }
        }
    }

    private void RemoveFromGaps(GapBorder right, GapBorder left)
    {
        for (var i = gaps.Count - 1; i >= 0; i--)
        {
            var gap = gaps[i];
            if (!gap.Overlaps(right, left))
            {
                continue;
            }

            gaps.RemoveAt(i);
            foreach (var rest in (ReadOnlySpan<AngularGap>)[new(left, gap.Left), new(gap.Right, right)])
            {
                if (rest.Width > 0)
                {
                    gaps.Add(rest);
                }
            }
        }
    }

    /// <summary>How far from an obstacle the rear axle must pass on one of its sides.</summary>
    private double Inflation(EllipseObstacle obstacle, int side) =>
        vehicle.Width / 2 + margin + NoseSwing(obstacle.Road, -side);

    /// <summary>The furthest offset to one side at which the rear axle keeps the body on the road.</summary>
    private double OutermostOffset(RoutePoint place, int side)
    {
        var roadWidth = side == Left ? place.Left : place.Right;
        return side * (roadWidth - vehicle.Width / 2 - margin / EdgeMarginDivisor - NoseSwing(place, side));
    }

    /// <summary>In a bend the nose runs outside the rear axle's line.</summary>
    private double NoseSwing(RoutePoint place, int side) =>
        Math.Max(0, -side * place.Curvature) * vehicle.Nose * vehicle.Nose / 2;

    /// <param name="Nearest">The obstacle's nearest point to the car.</param>
    private readonly record struct ObstacleInRange(EllipseObstacle Obstacle, Vec2 Nearest, double Distance);
}
