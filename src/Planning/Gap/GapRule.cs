using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Gap;

/// <summary>Follow the Gap itself: from one pose on the straightened road, the bearing to steer for.</summary>
/// <param name="range">How far ahead obstacles count, in metres.</param>
/// <param name="margin">The room to keep beside the body, in metres.</param>
internal sealed class GapRule(
    StraightRoad road,
    VehicleSpec vehicle,
    GapSettings settings,
    double lateralAcceleration,
    double range,
    double margin
)
{
    private const double LookAheadTime = 1.1;

    /// <summary>
    /// The goal lies this many look-aheads on, which brings the car back to the route with next to no overshoot.
    /// </summary>
    private const double GoalLookAheads = 1.5;

    /// <summary>
    /// How much wider another gap must be to draw the car from the one that the path in use goes through.
    /// </summary>
    private const double Loyalty = 3;

    private const double WidestHalfView = 1;

    private readonly List<(double Distance, Vec2 Nearest, Hazard Hazard)> inRange = [];
    private readonly List<Opening> gaps = [],
        beforeRow = [];

    public double Margin => margin;

    /// <summary>The distance over which the car turns onto a bearing.</summary>
    public double LookAhead(double speed) => Math.Max(vehicle.Length, LookAheadTime * speed);

    /// <summary>
    /// The bearings that the car can turn to within the sideways acceleration, and that stay on the road.
    /// </summary>
    public Opening View(Pose car, double speed)
    {
        var lookAhead = LookAhead(speed);
        var half = Math.Min(
            WidestHalfView,
            Math.Asin(Math.Min(1, lateralAcceleration * lookAhead / (2 * speed * speed)))
        );
        var (right, left) = (double.NegativeInfinity, double.PositiveInfinity);
        foreach (var ahead in (ReadOnlySpan<double>)[0, lookAhead / 2, lookAhead, 2 * lookAhead])
        {
            var there = road.Route.At(car.Position.X + ahead);
            (right, left) = (Math.Max(right, Edge(there, -1)), Math.Min(left, Edge(there, 1)));
        }

        // Where the two disagree, the road wins.
        var onRoad = Between(
            car.Position,
            Math.Min(right, (left + right) / 2),
            Math.Max(left, (left + right) / 2),
            lookAhead
        );
        return new(new(onRoad.Clamp(car.Yaw - half)), new(onRoad.Clamp(car.Yaw + half)));
    }

    public double Bearing(Pose car, double speed)
    {
        var (eye, lookAhead) = (car.Position, LookAhead(speed));
        var goal = Math.Atan2(-eye.Y, Math.Clamp(road.EndStation - eye.X, vehicle.Length, GoalLookAheads * lookAhead));
        var (first, hidden) = FindGaps(eye, View(car, speed), lookAhead);
        if (hidden || first is not { } inTheWay)
        {
            goal =
                first is { Hazard: var row } && SlotBeside(row, eye.Y) is { } offset
                    ? Math.Atan2(offset - eye.Y, lookAhead)
                    : goal;
            return gaps.Select(gap => gap.Clamp(goal)).MinBy(bearing => Math.Abs(bearing - goal));
        }

        var taken = road.PreviousAt(inTheWay.Hazard.Shape.Centre.X) is { } point ? (point - eye).Bearing : double.NaN;
        var widest = gaps.MaxBy(gap => gap.Width * (gap.Holds(taken) ? Loyalty : 1));

        // α / d, less its value at the end of the range, so that an obstacle that comes into range does not jerk the
        // wheel.
        var weight = settings.Alpha * vehicle.Length * (1 / Math.Max(inTheWay.Distance, vehicle.Width) - 1 / range);
        return widest.Clamp((weight * widest.Middle + goal) / (weight + 1));
    }

    private static Opening Between(Vec2 eye, double rightOffset, double leftOffset, double ahead) =>
        new(new(Math.Atan2(rightOffset - eye.Y, ahead)), new(Math.Atan2(leftOffset - eye.Y, ahead)));

    /// <summary>
    /// Takes the obstacles out of the view, nearest first. A row of them that would leave no gap ends the search and is
    /// not steered for: either it opens up once the nearer ones are passed, or the car stops before it.
    /// </summary>
    /// <returns>The nearest obstacle that stands in the route's lane and whether it belongs to such a row.</returns>
    private ((double Distance, Hazard Hazard)? InTheWay, bool Hidden) FindGaps(Vec2 eye, Opening view, double lookAhead)
    {
        gaps.Clear();
        gaps.Add(view);
        var rowDistance = double.NegativeInfinity;
        (double Distance, Hazard Hazard)? inTheWay = null;
        foreach (var (distance, nearest, hazard) in NearestFirst(eye))
        {
            var (toRight, toLeft) = (Growth(hazard, -1), Growth(hazard, 1));
            var (rightEdge, leftEdge, ahead) = (
                Edge(hazard.Road, -1),
                Edge(hazard.Road, 1),
                hazard.Shape.Centre.X - eye.X
            );

            // The view beside an obstacle is no gap unless the car fits between it and the road's edge.
            var right =
                ahead > 0 && hazard.Low.Y - toRight < rightEdge
                    ? new(-Math.PI)
                    : hazard.Shape.Tangent(eye, nearest, toRight, -1);
            var left =
                ahead > 0 && hazard.High.Y + toLeft > leftEdge
                    ? new(Math.PI)
                    : hazard.Shape.Tangent(eye, nearest, toLeft, 1);

            var inLane = ahead > -vehicle.RearOverhang && hazard.Low.Y - toRight < 0 && hazard.High.Y + toLeft > 0;
            if (!inLane && !Covers(right, left))
            {
                continue;
            }

            if (distance > rowDistance + vehicle.Length)
            {
                rowDistance = distance;
                beforeRow.Clear();
                beforeRow.AddRange(gaps);
            }

            Remove(right, left);
            if (inLane && inTheWay is null)
            {
                inTheWay = (distance, hazard);
                KeepOnRoad(Between(eye, rightEdge, leftEdge, Math.Max(ahead, lookAhead)));
            }

            if (gaps.Count == 0)
            {
                gaps.AddRange(beforeRow);
                return (inTheWay, inTheWay?.Distance >= rowDistance);
            }
        }

        return (inTheWay, false);
    }

    /// <summary>
    /// Seen at a slant, a narrow or long gap has no free angle. Measured across the road it still has a width,
    /// and it opens once the car is in line with it.
    /// </summary>
    /// <returns>The offset of the middle of the nearest such gap in an obstacle's row.</returns>
    private double? SlotBeside(Hazard obstacle, double offset)
    {
        var (from, leftEdge) = (Edge(obstacle.Road, -1), Edge(obstacle.Road, 1));
        var row = inRange
            .Select(each => each.Hazard)
            .Where(hazard =>
                hazard.High.X > obstacle.Low.X - vehicle.Length && hazard.Low.X < obstacle.High.X + vehicle.Length
            )
            .Select(hazard => (Right: hazard.Low.Y - Growth(hazard, -1), Left: hazard.High.Y + Growth(hazard, 1)));
        double? nearest = null;
        foreach (var (right, left) in row.Append((leftEdge, double.PositiveInfinity)).Order())
        {
            var middle = (from + right) / 2;
            nearest =
                right > from && (nearest is not { } best || Math.Abs(middle - offset) < Math.Abs(best - offset))
                    ? middle
                    : nearest;
            from = Math.Max(from, left);
        }

        return nearest;
    }

    private List<(double Distance, Vec2 Nearest, Hazard Hazard)> NearestFirst(Vec2 eye)
    {
        inRange.Clear();
        foreach (var hazard in road.Hazards)
        {
            if (
                hazard.High.X > eye.X - vehicle.RearOverhang
                && hazard.Low.X < eye.X + range
                && hazard.Shape.Nearest(eye) is var nearest
                && nearest.DistanceTo(eye) is var distance
                && distance < range
            )
            {
                inRange.Add((distance, nearest, hazard));
            }
        }

        inRange.Sort((a, b) => a.Distance.CompareTo(b.Distance));
        return inRange;
    }

    private bool Covers(Border right, Border left) =>
        gaps.Exists(gap => right.Bearing < gap.Left.Bearing && left.Bearing > gap.Right.Bearing);

    /// <summary>
    /// Narrows the outer gaps to the road as it is beside an obstacle. Coming from one side, a gap may lie wholly
    /// beyond that, and stays.
    /// </summary>
    private void KeepOnRoad(Opening onRoad)
    {
        for (var i = 0; i < gaps.Count; i++)
        {
            var (right, left) = gaps[i];
            var narrowed = new Opening(
                right.Bearing < onRoad.Right.Bearing ? onRoad.Right : right,
                left.Bearing > onRoad.Left.Bearing ? onRoad.Left : left
            );
            gaps[i] = narrowed.Width > 0 ? narrowed : gaps[i];
        }
    }

    private void Remove(Border right, Border left)
    {
        for (var i = gaps.Count - 1; i >= 0; i--)
        {
            var gap = gaps[i];
            if (right.Bearing < gap.Left.Bearing && left.Bearing > gap.Right.Bearing)
            {
                gaps.RemoveAt(i);
                foreach (var rest in (ReadOnlySpan<Opening>)[new(left, gap.Left), new(gap.Right, right)])
                {
                    if (rest.Width > 0)
                    {
                        gaps.Add(rest);
                    }
                }
            }
        }
    }

    /// <summary>How far from an obstacle the rear axle must pass on its left (1) or right (-1).</summary>
    private double Growth(Hazard hazard, int side) => vehicle.Width / 2 + margin + NoseSwing(hazard.Road, -side);

    /// <summary>The furthest offset of the rear axle to the left (1) or right (-1).</summary>
    private double Edge(RoutePoint place, int side) =>
        side * ((side > 0 ? place.Left : place.Right) - vehicle.Width / 2 - margin / 3 - NoseSwing(place, side));

    /// <summary>In a bend the nose runs outside the rear axle's line.</summary>
    private double NoseSwing(RoutePoint place, int side) =>
        Math.Max(0, -side * place.Curvature) * vehicle.Nose * vehicle.Nose / 2;
}
