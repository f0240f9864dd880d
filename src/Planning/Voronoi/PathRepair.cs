using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>Repairs a path that collides, by a greedy search of one Voronoi cell at a time, for one cycle.</summary>
internal sealed class PathRepair
{
    /// <summary>The most cells that one repair builds. It bounds the time of a cycle.</summary>
    private const int MaxCells = 4;

    /// <summary>Once a repair has checked this many samples, it builds no further cell.</summary>
    private const int MaxSamples = 350;

    /// <summary>The share of its margin that the path in use must keep, so that noise does not replace it.</summary>
    private const double KeptShareOfMargin = 0.85;

    /// <summary>The most lateral acceleration that a swerve may ask for, in m/s², after braking toward it.</summary>
    private const double MaxLateralAcceleration = 4;

    /// <summary>Of the maximum curvature. The excess lies within what the feasibility check tolerates.</summary>
    private const double MaxCurvatureShare = 1.03;

    /// <summary>In metres and in radians. A pose as near as this to the route needs no return to it.</summary>
    private const double OnRouteTolerance = 1e-3;

    /// <summary>A path goes on for this many steps past the horizon, so that it is sure to reach it.</summary>
    private const double StepsPastHorizon = 4;

    /// <summary>
    /// Control points to try, as shares of the comfortable swerve's length. The longest gives the shortest path.
    /// </summary>
    private static readonly double[] SwerveShares = [1, 0.72, 0.5, 0.33];

    private readonly Scene scene;
    private readonly FrenetStrip strip;
    private readonly PathSample start;
    private readonly double wideMargin;
    private readonly double middleMargin;
    private readonly double cellCap;
    private readonly double goalStation;
    private int samplesChecked;

    public PathRepair(Scene scene, RouteAhead road, FrenetStrip strip, PathSample start, VoronoiSettings settings)
    {
        this.scene = scene;
        this.strip = strip;
        this.start = start;
        Check = new(scene, strip, start);
        wideMargin = Math.Max(settings.ClearanceFor(scene.Vehicle), Check.MinMargin);
        middleMargin = (wideMargin + Check.MinMargin) / 2;
        cellCap = scene.Vehicle.Width / 2 + settings.CellCap * wideMargin;
        goalStation = Math.Min(start.Station + strip.Horizon, Math.Max(road.EndStation, start.Station) + strip.Step);
    }

    public SampleCheck Check { get; }

    /// <summary>Every path through an avoidance point that was tried.</summary>
    public List<TrialPath> Tried { get; } = [];

    /// <summary>Whether any cell had a gap wide enough for the car.</summary>
    public bool FoundGap { get; private set; }

    /// <summary>Whether the path is free as far as it needs to be.</summary>
    public bool IsFree(TrialPath path) => path.EndStation >= goalStation;

    /// <summary>
    /// The route if it is free, else the old path if that is, else the best repair. The margin narrows only when it has
    /// to.
    /// </summary>
    /// <param name="old">The rest of the path in use, from the start on.</param>
    public TrialPath Run(List<PathSample> old)
    {
        var direct = Extend([start], ToHorizon(start.Frenet, []), wideMargin);
        if (IsFree(direct))
        {
            return direct;
        }

        TrialPath? best = null;
        foreach (var margin in (ReadOnlySpan<double>)[wideMargin, middleMargin, Check.MinMargin])
        {
            var oldAndOnward = old.Skip(1).Concat(ToHorizon(old[^1].Frenet, []));
            var kept = Extend([start], oldAndOnward, KeptShareOfMargin * margin, knownSteerable: old.Count);
            best = Better(best ?? kept, kept);
            if (!IsFree(kept))
            {
                best = Better(best, Repair(kept.IsSteerable ? kept : direct, margin));
            }

            if (IsFree(best))
            {
                break;
            }
        }

        return best!;
    }

    /// <summary>A free path from the car around what its predicted arc strikes, if there is one.</summary>
    public TrialPath? Evade(PathSample collision)
    {
        var path = Repair(new([start], collision, IsSteerable: true), middleMargin);
        return IsFree(path) ? path : null;
    }

    /// <summary>
    /// Before a blockage, swerving gains a few metres and leaves the car at an angle, so a gain must be a car's length.
    /// </summary>
    private TrialPath Better(TrialPath held, TrialPath other)
    {
        var isGain = IsFree(other) || other.EndStation > held.EndStation + scene.Vehicle.Length;
        return isGain && !IsFree(held) ? other : held;
    }

    /// <summary>The shortest free path; failing that, the one that runs longest before a collision.</summary>
    private TrialPath Repair(TrialPath colliding, double margin)
    {
        var best = colliding;
        var sampleLimit = samplesChecked + MaxSamples;
        List<TrialPath> open = [colliding];
        for (var cells = 0; cells < MaxCells && samplesChecked < sampleLimit && open.Count > 0; cells++)
        {
            // Of paths that end at the same obstacle, the shortest goes on.
            var sameObstacleFrom = open.Max(each => each.EndStation) - scene.Vehicle.Length / 2;
            var path = open.Where(each => each.EndStation >= sameObstacleFrom).MinBy(each => each.ExtraLength)!;
            open.Remove(path);
            best = Better(best, path);
            var candidates = CandidatesAround(path, margin);
            if (candidates.Where(IsFree).MinBy(each => each.ExtraLength) is { } free)
            {
                return free;
            }

            open.AddRange(candidates.Where(each => each.EndStation > path.EndStation));
        }

        return open.Aggregate(best, Better);
    }

    /// <summary>One steerable path for each passage around the first collision.</summary>
    private List<TrialPath> CandidatesAround(TrialPath path, double margin)
    {
        if (path.Collision is not { } collision)
        {
            return [];
        }

        var site = CollisionSite.Of(scene, strip, collision, margin);
        var passages = Passage.Around(site, strip.Route, scene.Vehicle, cellCap, margin, Check.EdgeMargin);
        FoundGap |= passages.Count > 0;
        var candidates = passages
            .Select(passage => Through(passage, path.Samples, margin))
            .OfType<TrialPath>()
            .ToList();
        Tried.AddRange(candidates);
        return candidates;
    }

    /// <summary>Joins control point, avoidance point and return point, leaving the path as early as is free.</summary>
    private TrialPath? Through(Passage passage, List<PathSample> path, double margin)
    {
        var (avoidance, heading) = passage.Entry;
        var shift = Math.Max(Math.Abs(avoidance.Y), Math.Abs(avoidance.Y - path[^1].Offset));
        var comfortableLength = strip.SwerveLength(shift);
        TrialPath? best = null;
        var lastTried = (Control: -1, Slide: 0.0);
        foreach (var share in SwerveShares)
        {
            var length = share * comfortableLength;
            var control = Math.Max(0, path.FindLastIndex(sample => sample.Station <= avoidance.X - length));

            // A point that is close or already passed would ask for a jerk of the wheel, so it slides along its edge.
            var slide = Math.Max(0, path[control].Station + length / 2 - avoidance.X);
            if ((control, slide) == lastTried)
            {
                continue;
            }

            lastTried = (control, slide);
            var entry = new Pose(avoidance + Vec2.Toward(heading) * slide, heading);
            Pose[] waypoints =
                passage.StraightLength > slide + strip.Step
                    ? [entry, passage.Entry.Advanced(passage.StraightLength, 0)]
                    : [entry];
            var trial = Extend(path[..(control + 1)], ToHorizon(path[control].Frenet, waypoints), margin);
            if ((trial.IsSteerable || IsFree(trial)) && (best is null || trial.EndStation > best.EndStation))
            {
                best = trial;
            }

            if (best is not null && best.EndStation >= Math.Min(goalStation, waypoints[^1].Position.X))
            {
                break;
            }
        }

        return best;
    }

    /// <summary>Through the waypoints, back to the route, and along it to the horizon.</summary>
    private IEnumerable<PathSample> ToHorizon(Pose from, Pose[] waypoints)
    {
        var last = waypoints.Length > 0 ? waypoints[^1] : from;
        var isOnRoute = Math.Abs(last.Position.Y) < OnRouteTolerance && Math.Abs(last.Yaw) < OnRouteTolerance;
        var onRoute = isOnRoute ? last : strip.ReturnPoint(last);
        var horizonStation = start.Station + strip.Horizon;
        var pastHorizon = new Pose(horizonStation + StepsPastHorizon * strip.Step, 0, 0);
        Pose[] back = isOnRoute ? [] : [onRoute];
        Pose[] onward = onRoute.Position.X < horizonStation ? [pastHorizon] : [];
        return strip.Through(from, [.. waypoints, .. back, .. onward]);
    }

    /// <summary>
    /// Adds samples to a free path until one collides or cannot be steered. The first
    /// <paramref name="knownSteerable"/> are checked only for collisions.
    /// </summary>
    private TrialPath Extend(
        List<PathSample> samples,
        IEnumerable<PathSample> onward,
        double margin,
        int knownSteerable = 0
    )
    {
        foreach (var sample in onward)
        {
            samplesChecked++;
            if (samples.Count >= knownSteerable && !CanSteer(sample))
            {
                return new(samples, Collision: null, IsSteerable: false);
            }

            if (Check.Collides(sample, margin))
            {
                return new(samples, sample, IsSteerable: true);
            }

            samples.Add(sample);
        }

        // Samples that run out early come from waypoints that no cubic joins.
        return new(samples, Collision: null, IsSteerable: samples[^1].Station >= goalStation);
    }

    private bool CanSteer(in PathSample sample)
    {
        var vehicle = scene.Vehicle;
        var curvature = Math.Abs(sample.Map.Curvature);
        if (curvature > MaxCurvatureShare * vehicle.MaxCurvature || double.IsNaN(curvature))
        {
            return false;
        }

        var speed = scene.Ego.Speed;
        var speedSquared = speed * speed - 2 * PlannedBraking.Deceleration(vehicle) * (sample.Station - start.Station);
        if (speedSquared * curvature <= MaxLateralAcceleration)
        {
            return true;
        }

        // The road's own bend is no choice of the planner's.
        var routeCurvature = Math.Abs(strip.Route.At(sample.Station).Curvature);
        return speedSquared * (curvature - routeCurvature) <= MaxLateralAcceleration;
    }
}
