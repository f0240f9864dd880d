using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Arcs;

/// <summary>
/// One cycle on a road. A single arc cannot pass an obstacle and stay on the road, so a fan of arcs is scored
/// again from the ends of the best ones, out to the horizon.
/// </summary>
internal sealed class RoadArcs(Scene scene, RouteAhead road, ArcsSettings settings, DrivePath committed, double horizon)
{
    /// <summary>
    /// The best arc in each strip of the road goes on, and so does the one that is best aligned for it.
    /// </summary>
    private const int Strips = 14;

    /// <summary>
    /// Weights, beside 1 for ending a vehicle width off the route. Steering is in shares of full lock.
    /// </summary>
    private const double HeadingWeight = 6,
        SteeringWeight = 50,
        SteeringChangeWeight = 30,
        StrayingWeight = 1;

    /// <summary>
    /// On a road that is shut, one more arc is worth only this, so the car waits in lane and does not nose into a
    /// corner.
    /// </summary>
    private const double WorthOfAnArc = 0.5;

    /// <summary>
    /// The fan, in shares of full lock about the last arc's curvature. The wheels can make the widest step in one arc.
    /// </summary>
    private static readonly double[] Fan = [0.035, -0.035, 0.1, -0.1, 0.24, -0.24];

    private readonly Body body = Body.Of(scene.Vehicle);
    private readonly Surroundings around = new(scene, settings, horizon);
    private readonly double stride = 0.7 * scene.Vehicle.Length,
        fullLock = scene.Vehicle.MaxCurvature;
    private readonly DrivePath? previous = scene.Previous is { Direction: 1 } path ? path : null;
    private readonly List<Vec2> inStretch = [];

    public Proposal Plan()
    {
        var (start, curvature) = committed.Points[^1];
        var (station, offset) = road.Route.Project(start.Position, road.Car.Station, 2 * committed.Length + stride);
        var last = Math.Min(road.EndStation, road.Car.Station + horizon);
        var best = new Link(null, new(start, curvature, 0), 0, previous?.Project(start.Position) ?? 0, offset);
        var (ends, waiting, waitingWeight) = (new List<Link> { best }, best, 0.0);
        var near = new PointBatch(body, around.Points.Length);
        for (var depth = 1; station < last; depth++)
        {
            // Arcs end at fixed stations, so that the rest of the last path is in the fan again.
            var next = (Math.Floor(station / stride + 0.03) + 1) * stride;
            next = next > road.EndStation - stride / 4 ? Math.Max(road.EndStation, station + stride / 100) : next;
            var further = Extend(ends, station, next, near);
            if (further.Count == 0)
            {
                return Propose(UpToBlockage(waiting), ends) with { Reason = "the road is blocked" };
            }

            (ends, station, best) = (further, next, further.MinBy(link => link.Outlook)!);
            if (best.Weight - WorthOfAnArc * depth < waitingWeight || IsInLane(best, next))
            {
                (waiting, waitingWeight) = (best, best.Weight - WorthOfAnArc * depth);
            }
        }

        return Propose(best, ends);
    }

    /// <summary>A chain that is back in lane has passed whatever it swerved round, and may wait there.</summary>
    private bool IsInLane(Link link, double station) =>
        Math.Abs(link.Offset) < body.HalfWidth / 2
        && Math.Abs(Angle.Wrap(link.Arc.End.Yaw - road.Route.At(station).Yaw)) < 0.1;

    private Link UpToBlockage(Link link)
    {
        var end = link.Arc.End;
        var curvature = Math.Clamp(
            road.Route.At(road.Route.Project(end.Position, road.Car.Station, horizon).Station).Curvature,
            -fullLock,
            fullLock
        );
        var free = body.FreePath(around.SeenFrom(end), curvature, around.Margin);
        return link with { Before = link, Arc = new(end, curvature, Math.Min(free, 2 * stride)) };
    }

    private Proposal Propose(Link chosen, List<Link> ends)
    {
        var vehicle = scene.Vehicle;
        var arcs = chosen
            .Chain()
            .Where(arc => arc.Length > 1e-4)
            .SelectMany(arc => arc.Points(vehicle.Wheelbase / 4).Skip(1));
        return new(
            Joints.Eased(
                new([.. committed.Points, .. arcs]),
                Math.Min(committed.Length, 0.45 * vehicle.Wheelbase),
                vehicle
            )
        )
        {
            Candidates =
            [
                .. ends.Where((_, i) => i % 2 == 0)
                    .Select(end => new Candidate([.. end.Chain().Select(arc => arc.End.Position)], end.Weight)),
            ],
        };
    }

    private List<Link> Extend(List<Link> ends, double from, double to, PointBatch near)
    {
        var (target, goal) = (road.Route.At(to), road.Route.At(from + 2.5 * stride).Position);
        var (along, bend) = (Vec2.Toward(target.Yaw), Angle.Wrap(target.Yaw - road.Route.At(from).Yaw) / (to - from));
        var reach = to - from + body.Front + around.Comfortable + Math.Max(target.Left, target.Right);
        inStretch.Clear();
        foreach (var point in around.Points)
        {
            if ((point - target.Position).LengthSquared < reach * reach)
            {
                inStretch.Add(point);
            }
        }

        // A car that barely moves has time to turn its wheels as far as it likes.
        var widestStep = fullLock * (Math.Abs(scene.Ego.Speed) < stride / 4 ? 2 : 0.5);
        var room = body.HalfWidth + around.Comfortable;
        var kept = new Link?[2 * Strips];
        Span<double> curvatures = stackalloc double[Fan.Length + 3];
        foreach (var link in ends)
        {
            var start = link.Arc.End;
            var skew = Angle.Wrap(start.Yaw - target.Yaw + bend * (to - from));
            var length = Math.Clamp(
                (target.Position - start.Position).Dot(along) / Math.Max(0.5, Math.Cos(skew)),
                (to - from) / 2,
                2 * (to - from)
            );

            // Only the points that an arc of this length could come near.
            near.Gather(
                CollectionsMarshal.AsSpan(inStretch),
                start,
                -body.Rear - around.Margin,
                length + body.Front + room,
                room,
                fullLock * length
            );
            var before = previous?.Length > link.Along + length / 2 ? previous : null;
            var beforeEnd = before?.At(link.Along + length).Pose;
            var toGoal = start.ToLocal(goal);

            // Beside the fan: the arc back to the route, the one that runs parallel to it, and the last path's.
            curvatures[0] = bend - 4 * skew / (3 * stride) - 6 * link.Offset / (9 * stride * stride);
            curvatures[1] = Angle.Wrap(target.Yaw - start.Yaw) / Math.Max(length, stride / 2);
            curvatures[2] = beforeEnd is { } then
                ? Angle.Wrap(then.Yaw - start.Yaw) / length
                : 2 * toGoal.Y / Math.Max(toGoal.LengthSquared, 1e-9);
            for (var i = 0; i < Fan.Length; i++)
            {
                curvatures[i + 3] =
                    link.Arc.Curvature + Fan[i] * fullLock * (widestStep > fullLock && i >= Fan.Length - 2 ? 3 : 1);
            }

            foreach (var sample in curvatures)
            {
                var arc = new Arc(
                    start,
                    Math.Clamp(
                        Math.Clamp(sample, link.Arc.Curvature - widestStep, link.Arc.Curvature + widestStep),
                        -fullLock,
                        fullLock
                    ),
                    length
                );
                var end = arc.End;
                var (offset, heading) = (along.Cross(end.Position - target.Position), Angle.Wrap(end.Yaw - target.Yaw));
                var strayed = Math.Abs(along.Cross(end.Position - (beforeEnd ?? end).Position)) / scene.Vehicle.Width;
                var weight =
                    link.Weight
                    + SteeringChangeWeight * Square((arc.Curvature - link.Arc.Curvature) / fullLock)
                    + length
                        / stride
                        * (
                            Square(offset / scene.Vehicle.Width)
                            + HeadingWeight * Square(heading)
                            + SteeringWeight * Square((arc.Curvature - bend) / fullLock)
                            + StrayingWeight * strayed * Math.Min(1, 0.15 + strayed)
                        );

                // A strip is judged by where the nose is heading, so that a swerve survives before it has gained any
                // offset.
                var strip = (int)
                    Math.Clamp(
                        (offset + body.Front * heading + target.Right) / (target.Left + target.Right) * Strips,
                        0,
                        Strips - 1
                    );
                var slot = 2 * strip + (Math.Abs(heading) < 0.06 ? 1 : 0);
                var ahead =
                    4 * HeadingWeight * Square(heading)
                    + SteeringWeight * Square((arc.Curvature - bend) / fullLock)
                    + 4 * Math.Min(0.25, Square((offset + 2 * stride * heading) / scene.Vehicle.Width));
                if (Math.Abs(heading) > Math.Max(1, Math.Abs(skew)) || weight + ahead >= kept[slot]?.Outlook)
                {
                    continue;
                }

                weight +=
                    settings.ClearanceWeight
                    * length
                    / stride
                    * around.Crowding(near.Clearance(arc.Curvature, length, around.Comfortable));
                if (!(weight + ahead >= kept[slot]?.Outlook) && near.IsFree(arc.Curvature, length, around.Margin))
                {
                    kept[slot] = new(link, arc, weight, link.Along + length, offset) { Outlook = weight + ahead };
                }
            }
        }

        return [.. kept.OfType<Link>()];
    }

    private static double Square(double value) => value * value;

    /// <summary>The last arc of a chain.</summary>
    /// <param name="Along">How far along the previous path its end lies.</param>
    /// <param name="Offset">How far its end lies to the left of the route.</param>
    private sealed record Link(Link? Before, Arc Arc, double Weight, double Along, double Offset)
    {
        /// <summary>The weight, and about what straightening out and regaining the route will add to it.</summary>
        public double Outlook { get; init; }

        public IEnumerable<Arc> Chain() => (Before?.Chain() ?? []).Append(Arc);
    }
}
