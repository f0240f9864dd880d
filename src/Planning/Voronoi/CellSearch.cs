using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Voronoi;

/// <summary>A path as far as it is free.</summary>
/// <param name="Nodes">From the car on; never empty.</param>
/// <param name="Collision">Where it first collides, if it does.</param>
/// <param name="Drivable">False if it ends because the car cannot steer it.</param>
internal sealed record Attempt(List<Node> Nodes, Node? Collision, bool Drivable)
{
    public double End => Nodes[^1].Station;

    /// <summary>
    /// How much longer it is than the same stretch of the route, so that paths with different ends compare.
    /// </summary>
    public double Detour { get; } = DetourOf(Nodes);

    private static double DetourOf(List<Node> nodes)
    {
        var length = 0.0;
        for (var i = 1; i < nodes.Count; i++)
        {
            length += nodes[i].OnStrip.Position.DistanceTo(nodes[i - 1].OnStrip.Position);
        }

        return length - (nodes[^1].Station - nodes[0].Station);
    }
}

/// <summary>Mends a path that collides, one cell at a time, for one planning cycle.</summary>
internal sealed class CellSearch
{
    /// <summary>
    /// The most cells that one repair builds, and the most nodes that it checks before it builds no more.
    /// </summary>
    private const int MaxCells = 4,
        MaxNodes = 350;

    /// <summary>The share of its margin that the path in use must keep, so that noise does not replace it.</summary>
    private const double KeptShare = 0.85;

    /// <summary>The most sideways acceleration that a swerve may ask for, in m/s², after braking toward it.</summary>
    private const double HardSwerve = 4;

    /// <summary>
    /// Control points to try, as shares of the comfortable lead. The longest gives the shortest path.
    /// </summary>
    private static readonly double[] LeadShares = [1, 0.72, 0.5, 0.33];

    private readonly Scene scene;
    private readonly Strip strip;
    private readonly Node start;
    private readonly double[] margins;
    private readonly double cap,
        goal;
    private int nodesChecked;

    public CellSearch(Scene scene, RouteAhead road, Strip strip, Node start, VoronoiSettings settings)
    {
        (this.scene, this.strip, this.start, Check) = (scene, strip, start, new(scene, strip, start));
        var wanted = Math.Max(settings.ClearanceFor(scene.Vehicle), Check.LeastMargin);
        margins = [wanted, (wanted + Check.LeastMargin) / 2, Check.LeastMargin];
        cap = scene.Vehicle.Width / 2 + settings.CellCap * wanted;
        goal = Math.Min(start.Station + strip.Horizon, Math.Max(road.EndStation, start.Station) + strip.Step);
    }

    public CollisionCheck Check { get; }

    /// <summary>Every path through an avoidance point that was tried.</summary>
    public List<Attempt> Tried { get; } = [];

    /// <summary>Whether any cell had a gap wide enough for the car.</summary>
    public bool FoundGap { get; private set; }

    /// <summary>Whether the path is free as far as it needs to be.</summary>
    public bool IsFree(Attempt attempt) => attempt.End >= goal;

    /// <summary>
    /// The route if it is free, else the old path if that is, else the best repair. The margin narrows only when it has
    /// to.
    /// </summary>
    /// <param name="old">The rest of the path in use, from the start on.</param>
    public Attempt Run(List<Node> old)
    {
        var direct = Follow([start], Onward(start.OnStrip, []), margins[0]);
        if (IsFree(direct))
        {
            return direct;
        }

        Attempt? best = null;
        foreach (var margin in margins)
        {
            var kept = Follow(
                [start],
                old.Skip(1).Concat(Onward(old[^1].OnStrip, [])),
                KeptShare * margin,
                trusted: old.Count
            );
            var mended = IsFree(kept) ? kept : Mend(kept.Drivable ? kept : direct, margin);
            best = Better(Better(best ?? kept, kept), mended);
            if (IsFree(best))
            {
                break;
            }
        }

        return best!;
    }

    /// <summary>A free path from the car round what its predicted arc strikes, if there is one.</summary>
    public Attempt? Evade(Node collision) =>
        Mend(new([start], collision, true), margins[1]) is var path && IsFree(path) ? path : null;

    /// <summary>
    /// Before a blockage, swerving gains a few metres and leaves the car askew, so a gain must be worth a car's length.
    /// </summary>
    private Attempt Better(Attempt held, Attempt other) =>
        !IsFree(held) && (IsFree(other) || other.End > held.End + scene.Vehicle.Length) ? other : held;

    /// <summary>The shortest free path; failing that, the one that runs longest before a collision.</summary>
    private Attempt Mend(Attempt broken, double margin)
    {
        var (best, budget) = (broken, nodesChecked + MaxNodes);
        List<Attempt> open = [broken];
        for (var cells = 0; cells < MaxCells && nodesChecked < budget && open.Count > 0; cells++)
        {
            // Of paths that end at the same obstacle, the shortest goes on.
            var furthest = open.Max(path => path.End);
            var path = open.Where(each => each.End >= furthest - scene.Vehicle.Length / 2).MinBy(each => each.Detour)!;
            open.Remove(path);
            best = Better(best, path);
            var candidates = Candidates(path, margin);
            if (candidates.Where(IsFree).MinBy(each => each.Detour) is { } free)
            {
                return free;
            }

            open.AddRange(candidates.Where(each => each.End > path.End));
        }

        return open.Aggregate(best, Better);
    }

    /// <summary>One drivable path for each passage round the first collision.</summary>
    private List<Attempt> Candidates(Attempt path, double margin)
    {
        if (path.Collision is not { } collision)
        {
            return [];
        }

        var passages = Passage.Round(
            Surroundings.Of(scene, strip, collision, margin),
            strip.Route,
            scene.Vehicle,
            cap,
            margin,
            Check.EdgeMargin
        );
        FoundGap |= passages.Count > 0;
        List<Attempt> candidates =
        [
            .. passages.Select(passage => Through(passage, path.Nodes, margin)).OfType<Attempt>(),
        ];
        Tried.AddRange(candidates);
        return candidates;
    }

    /// <summary>Joins control point, avoidance point and return point, leaving the path as early as is free.</summary>
    private Attempt? Through(Passage passage, List<Node> path, double margin)
    {
        var (avoid, heading) = (passage.Entry.Position, passage.Entry.Yaw);
        var comfortable = strip.LeadFor(Math.Max(Math.Abs(avoid.Y), Math.Abs(avoid.Y - path[^1].Offset)));
        var (best, last) = (default(Attempt), (Control: -1, Ahead: 0.0));
        foreach (var share in LeadShares)
        {
            var control = Math.Max(0, path.FindLastIndex(node => node.Station <= avoid.X - share * comfortable));

            // A point that is close or already passed would ask for a jerk of the wheel, so it slides along its edge.
            var ahead = Math.Max(0, path[control].Station + share * comfortable / 2 - avoid.X);
            if ((control, ahead) == last)
            {
                continue;
            }

            last = (control, ahead);
            var entry = new Pose(avoid + Vec2.Toward(heading) * ahead, heading);
            Pose[] waypoints =
                passage.Hold > ahead + strip.Step ? [entry, passage.Entry.Advanced(passage.Hold, 0)] : [entry];
            var attempt = Follow(path[..(control + 1)], Onward(path[control].OnStrip, waypoints), margin);
            best = (attempt.Drivable || IsFree(attempt)) && !(attempt.End <= best?.End) ? attempt : best;
            if (best?.End >= Math.Min(goal, waypoints[^1].Position.X))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Through the waypoints, back to the route, and along it to the horizon.</summary>
    private IEnumerable<Node> Onward(Pose from, Pose[] waypoints)
    {
        var last = waypoints.Length > 0 ? waypoints[^1] : from;
        var onRoute = Math.Abs(last.Position.Y) < 1e-3 && Math.Abs(last.Yaw) < 1e-3;
        Pose[] back = onRoute ? [] : [strip.ReturnFrom(last)];
        var (reached, end) = ((onRoute ? last : back[0]).Position.X, start.Station + strip.Horizon);
        Pose[] along = reached < end ? [new(Math.Max(end, reached) + 4 * strip.Step, 0, 0)] : [];
        return strip.Through(from, [.. waypoints, .. back, .. along]);
    }

    /// <summary>
    /// Adds nodes to a free path until one collides or cannot be steered. The first <paramref name="trusted"/> are
    /// known to be steerable.
    /// </summary>
    private Attempt Follow(List<Node> nodes, IEnumerable<Node> onward, double margin, int trusted = 0)
    {
        foreach (var node in onward)
        {
            nodesChecked++;
            if (nodes.Count >= trusted && !CanSteer(node))
            {
                return new(nodes, null, false);
            }

            if (Check.Collides(node, margin))
            {
                return new(nodes, node, true);
            }

            nodes.Add(node);
        }

        return new(nodes, null, nodes[^1].Station >= goal);
    }

    private bool CanSteer(in Node node)
    {
        var (vehicle, speed, curvature) = (scene.Vehicle, scene.Ego.Speed, Math.Abs(node.OnMap.Curvature));
        var speedSquared = speed * speed - vehicle.MaxBraking * (node.Station - start.Station);

        // The road's own bend is no choice of the planner's.
        return curvature <= 1.03 * vehicle.MaxCurvature
            && (
                speedSquared * curvature <= HardSwerve
                || speedSquared * (curvature - Math.Abs(strip.Route.At(node.Station).Curvature)) <= HardSwerve
            );
    }
}
