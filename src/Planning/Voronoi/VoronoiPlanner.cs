using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Voronoi;

/// <summary>
/// One Voronoi Cell: keeps its path until that collides, then passes the colliding point by an edge of that point's
/// cell. The path that it keeps is <see cref="Scene.Previous"/>, so it can take over at any moment.
/// </summary>
internal sealed class VoronoiPlanner(VoronoiSettings settings) : IPlanner
{
    private const string Blocked = "the road is blocked",
        Reversing = "reversing to make room";

    /// <summary>
    /// How far to reverse, in vehicle lengths. Each costs a search, so a car that is stuck weighs one a cycle.
    /// </summary>
    private static readonly double[] Retreats = [0.75, 1.5, 2.5];

    private int cyclesStuck;

    public Proposal Plan(Scene scene)
    {
        if (scene.Road is not { } road)
        {
            return new(null, "the voronoi planner needs a route");
        }

        var (vehicle, limit) = (scene.Vehicle, scene.Course.SpeedLimit);
        var horizon = Math.Max(
            3 * vehicle.Length,
            Math.Min(0.8 * scene.Range, Math.Max(9 * vehicle.Length, 5.5 * limit))
        );
        var strip = new Strip(road.Route, vehicle, limit, horizon);
        var start = strip.NodeAt(scene.Start(), road.Car.Station, vehicle.Wheelbase);
        if (Math.Abs(start.OnStrip.Yaw) > Strip.MaxHeading)
        {
            return new(null, "the car does not face along the route");
        }

        // Far off its path, the car may strike what the path avoids.
        var search = new CellSearch(scene, road, strip, start, settings);
        var onPath =
            scene.Previous is { Gear: Gear.Drive }
            && start.OnMap != new PathPoint(scene.Ego.Pose, vehicle.CurvatureAt(scene.Ego.Steer));
        var arc = onPath ? null : search.Check.OnPredictedArc(start.Station);
        var best = (arc is { } hit ? search.Evade(hit.Where) : null) ?? search.Run(OldPath(scene, strip, start));

        var free = search.IsFree(best);
        var stuck =
            !free
            && search.FoundGap
            && Math.Abs(scene.Ego.Speed) < 0.05
            && best.End - start.Station < 2 * vehicle.Length;
        cyclesStuck = stuck ? cyclesStuck + 1 : 0;
        var back =
            RestOfRetreat(scene) is { } rest && !(free && HasRoomToSpare(scene, best)) ? rest
            : stuck ? Retreat(scene, road, strip, best)
            : null;
        var proposal = back is not null
            ? new(back, Reversing) { EndsAtTarget = true }
            : new Proposal(
                best.Nodes.Count > 1 ? new(best.Nodes.Select(node => node.OnMap)) : null,
                free ? null : Blocked
            );
        return proposal with
        {
            MaxSpeed = Math.Sqrt(vehicle.MaxBraking * (arc?.Distance ?? double.PositiveInfinity)),
            Candidates =
            [
                .. search
                    .Tried.TakeLast(8)
                    .Select(path => new Candidate(
                        Thinned(path),
                        search.IsFree(path) ? path.Detour : double.PositiveInfinity
                    )),
            ],
        };
    }

    private static Vec2[] Thinned(Attempt path) =>
        [.. path.Nodes.Where((_, i) => i % 4 == 0).Select(node => node.OnMap.Pose.Position)];

    /// <summary>The rest of the path in use. A car that is off it joins it again a little way ahead.</summary>
    private static List<Node> OldPath(Scene scene, Strip strip, Node start)
    {
        List<Node> nodes = [start];
        if (scene.Previous is not { Gear: Gear.Drive } old)
        {
            return nodes;
        }

        var along = old.Project(start.OnMap.Pose.Position);
        var beside = old.At(along).Pose;
        var isOff =
            beside.Position.DistanceTo(start.OnMap.Pose.Position) > scene.Vehicle.Width / 100
            || Math.Abs(Angle.Wrap(beside.Yaw - start.OnMap.Pose.Yaw)) > 0.01;
        var from = along + (isOff ? strip.LeadFor(0) / 2 : strip.Step / 10);
        for (var i = 0; i < old.Points.Count; i++)
        {
            if (old.Distances[i] <= from)
            {
                continue;
            }

            var step = old.Distances[i] - (nodes.Count == 1 ? along : old.Distances[i - 1]);
            var node = strip.NodeAt(old.Points[i], nodes[^1].Station + step, step);
            if (Math.Abs(node.OnStrip.Yaw) > Strip.MaxHeading)
            {
                break;
            }

            if (isOff && nodes.Count == 1)
            {
                nodes.AddRange(strip.Through(start.OnStrip, [node.OnStrip]));
                if (
                    nodes[^1].Station < node.Station - strip.Step / 10
                    || nodes.Exists(each => Math.Abs(each.OnMap.Curvature) > scene.Vehicle.MaxCurvature)
                )
                {
                    return [start];
                }
            }
            else
            {
                nodes.Add(node);
            }
        }

        return nodes;
    }

    /// <summary>
    /// The first path to come free while reversing is one at full lock, which the least error would spoil.
    /// </summary>
    private static bool HasRoomToSpare(Scene scene, Attempt path) =>
        path.Nodes.TrueForAll(node => Math.Abs(node.OnMap.Curvature) < 0.6 * scene.Vehicle.MaxCurvature);

    private static DrivePath? RestOfRetreat(Scene scene)
    {
        if (scene.Previous is not { Gear: Gear.Reverse } old)
        {
            return null;
        }

        var rest = old.Between(old.Project(scene.Ego.Pose.Position), old.Length);
        return rest.Length > scene.Vehicle.Length / 10 || Math.Abs(scene.Ego.Speed) >= 0.05 && rest.Length > 0
            ? rest
            : null;
    }

    /// <summary>
    /// A way back from whose end the car gets past what stops it. Before a road that is shut there is none.
    /// </summary>
    private DrivePath? Retreat(Scene scene, RouteAhead road, Strip strip, Attempt stuck)
    {
        var (vehicle, car) = (scene.Vehicle, scene.Ego.Pose);
        var length = Retreats[(cyclesStuck - 1) % Retreats.Length] * vehicle.Length;

        // An arc that leaves the car facing along the road, or else straight back.
        var aligning = Angle.Wrap(car.Yaw - road.Route.At(road.Car.Station - length).Yaw) / length;
        var steps = (int)Math.Ceiling(length / strip.Step);
        var path = new[] { Math.Clamp(aligning, -0.8 * vehicle.MaxCurvature, 0.8 * vehicle.MaxCurvature), 0 }
            .Select(curvature => new DrivePath(
                Enumerable
                    .Range(0, steps + 1)
                    .Select(i => -length * i / steps)
                    .Select(s => new PathPoint(car.Advanced(s, s * curvature), curvature)),
                Gear.Reverse
            ))
            .FirstOrDefault(each => scene.Space.Follow(each).Obstruction == Obstruction.None);
        if (path is null)
        {
            return null;
        }

        var from = strip.NodeAt(path.Points[^1], road.Car.Station - length, length);
        var search = new CellSearch(scene, road, strip, from, settings);
        var onward = search.Run([from]);
        return search.IsFree(onward) || onward.End > stuck.End + 2 * vehicle.Length ? path : null;
    }
}
