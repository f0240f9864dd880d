using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Widens the bends that a vehicle cannot take, and leaves the rest alone. The method is iteratively reweighted least
/// squares: the line is an elastic rod tied to where it was, and is stiffened wherever it bends too tightly, until it
/// no longer does. A corner is rounded and a narrow U-turn is widened.
/// </summary>
internal static class BendLimiter
{
    /// <summary>A bend above this share of the vehicle's maximum curvature is widened.</summary>
    private const double TriggerCurvatureShare = 0.9;

    /// <summary>It is widened to this share, which leaves the tracker some steering for corrections.</summary>
    private const double TargetCurvatureShare = 0.85;

    /// <summary>How far from a tight bend the line may move, in turning radii.</summary>
    private const double MovableRadii = 10;

    /// <summary>
    /// Stiffness spreads this many turning radii from a tight point, so that no sharp swerve precedes it.
    /// </summary>
    private const double StiffenedRadii = 3;

    /// <summary>The factor by which the stiffness grows in one round. A small one overshoots the target less.</summary>
    private const double StiffnessGrowth = 1.25;

    // A stiffness of L⁴ smooths bends over a length L. These are the shortest and the longest L, in turning radii.
    private const double MinSmoothingRadii = 0.25;
    private const double MaxSmoothingRadii = 4;

    /// <summary>A change of curvature over this many turning radii costs as much as the curvature itself.</summary>
    private const double CurvatureChangeRadii = 0.5;

    /// <summary>Normals meet at the centre of a bend, so the bend's radius must be this many times a step.</summary>
    private const double MinRadiusPerStep = 3;

    /// <summary>The line has converged when the turning radius is this many times its largest step.</summary>
    private const double ConvergedRadiusPerStep = 20;

    // These bound the time that a route takes which is not meant for the vehicle.
    private const int MaxRounds = 200;
    private const int MaxPoints = 150_000;

    public static Polyline Limit(Polyline line, double minRadius, string source)
    {
        var last = line.Points.Length - 1;
        var stretches = StretchesAroundTightBends(line, minRadius);
        var needsWholeLoop = line.Closed && stretches.Exists(stretch => stretch.From == 0 || stretch.To == last);
        var pointsToMove = needsWholeLoop ? last : stretches.Sum(stretch => stretch.To - stretch.From);
        if (pointsToMove > MaxPoints)
        {
            throw new BadInputException(
                source,
                $"more than the limit of {MaxPoints * line.MeanSpacing / 1000:0} km needs reshaping "
                    + $"for a turning radius of {minRadius:0.##} m. Is the route meant for this vehicle?"
            );
        }

        if (needsWholeLoop)
        {
            return Widen(line, minRadius);
        }

        List<Vec2> points = [];
        var next = 0;
        foreach (var (from, to) in stretches)
        {
            var stretch = new Polyline(line.Points[from..(to + 1)], closed: false);
            points.AddRange(line.Points.AsSpan(next..from));
            points.AddRange(Widen(stretch, minRadius).Points);
            next = to + 1;
        }

        points.AddRange(line.Points.AsSpan(next));
        return new([.. points], line.Closed);
    }

    /// <summary>The first and last index of each. Stretches that overlap are merged.</summary>
    private static List<(int From, int To)> StretchesAroundTightBends(Polyline line, double minRadius)
    {
        var margin = (int)Math.Ceiling(MovableRadii * minRadius / line.MeanSpacing);
        var maxTurn = TriggerCurvatureShare * line.MeanSpacing / minRadius;
        var tightPoints = Enumerable.Range(0, line.Points.Length).Where(i => Math.Abs(line.TurnAt(i)) > maxTurn);
        List<(int From, int To)> stretches = [];
        foreach (var i in tightPoints)
        {
            var to = Math.Min(line.Points.Length - 1, i + margin);
            if (stretches.Count > 0 && i - margin <= stretches[^1].To)
            {
                stretches[^1] = (stretches[^1].From, to);
            }
            else
            {
                stretches.Add((Math.Max(0, i - margin), to));
            }
        }

        return stretches;
    }

    private static Polyline Widen(Polyline line, double minRadius)
    {
        var spacing = line.MeanSpacing;
        var anchors = line.Points;
        var stiffness = new double[anchors.Length];
        var hasConverged = true;
        for (var round = 0; round < MaxRounds; round++)
        {
            var curvature = Enumerable.Range(0, anchors.Length).Select(line.CurvatureAt).ToArray();

            // Stiffening a line that is still moving would overshoot.
            if (hasConverged)
            {
                var nearness = NearnessToTightBends(line, curvature, stiffness, minRadius);
                if (!Array.Exists(nearness, value => value > 0))
                {
                    break;
                }

                Stiffen(stiffness, nearness, minRadius);
            }

            var step = GaussNewtonStep(line, anchors, curvature, stiffness, minRadius);
            hasConverged = step.HasConverged;
            line = step.Line.Resampled(spacing);
            anchors = step.Line.Resample(anchors, spacing);
            stiffness = step.Line.Resample(stiffness, spacing, double.Lerp);
        }

        return line;
    }

    /// <summary>
    /// For each point: 1 where the line bends too tightly, falling to 0 with the distance from there.
    /// </summary>
    private static double[] NearnessToTightBends(
        Polyline line,
        double[] curvature,
        double[] stiffness,
        double minRadius
    )
    {
        var reach = Math.Max(2, (int)(StiffenedRadii * minRadius / line.MeanSpacing));
        var nearness = new double[stiffness.Length];
        for (var i = 0; i < stiffness.Length; i++)
        {
            var allowedShare = stiffness[i] > 0 ? TargetCurvatureShare : TriggerCurvatureShare;
            if (Math.Abs(curvature[i]) * minRadius > allowedShare)
            {
                for (var k = -reach; k <= reach; k++)
                {
                    var neighbour = line.Wrap(i + k);
                    nearness[neighbour] = Math.Max(nearness[neighbour], 1 - Math.Abs(k) / (double)reach);
                }
            }
        }

        return nearness;
    }

    private static void Stiffen(double[] stiffness, double[] nearness, double minRadius)
    {
        var seed = Math.Pow(MinSmoothingRadii * minRadius, 4);
        var limit = Math.Pow(MaxSmoothingRadii * minRadius, 4);
        for (var i = 0; i < stiffness.Length; i++)
        {
            // The stiffness fades in, so that the curvature has no steps.
            var smoothstep = nearness[i] * nearness[i] * (3 - 2 * nearness[i]);
            var increase = (stiffness[i] + seed) * (StiffnessGrowth - 1) * smoothstep;
            stiffness[i] = Math.Min(limit, stiffness[i] + increase);
        }
    }

    /// <summary>
    /// The unknowns are the lateral moves d of the points. Such a move changes the curvature κ by d″ + κ² d.
    /// </summary>
    private static (Polyline Line, bool HasConverged) GaussNewtonStep(
        Polyline line,
        Vec2[] anchors,
        double[] curvature,
        double[] stiffness,
        double minRadius
    )
    {
        var count = anchors.Length;

        // The second difference is q d[i - 1] - 2q d[i] + q d[i + 1].
        var q = 1 / (line.MeanSpacing * line.MeanSpacing);
        var damping = Math.Pow(MinSmoothingRadii * minRadius, 4);
        var changeWeight = Math.Pow(CurvatureChangeRadii * minRadius / line.MeanSpacing, 2);
        var normals = Enumerable.Range(0, count).Select(line.NormalAt).ToArray();
        var system = new BandedLeastSquares(count, span: 4, line.Closed, problems: 1);
        for (var i = 0; i < count; i++)
        {
            if (line.IsEnd(i))
            {
                system.Add(i, [1], [0], BandedLeastSquares.ConstraintWeight);
                continue;
            }

            // Return to the anchor.
            system.Add(i, [1], [(anchors[i] - line[i]).Dot(normals[i])], weight: 1);

            // Become straight.
            system.Add(i - 1, [q, curvature[i] * curvature[i] - 2 * q, q], [-curvature[i]], stiffness[i]);

            // Move smoothly, so that the linearisation holds.
            system.Add(i - 1, [q, -2 * q, q], [0], damping);

            // Keep the curvature from changing quickly, since the steering cannot.
            if (line.Closed || i + 2 < count - 1)
            {
                var change = curvature[i] - curvature[line.Wrap(i + 1)];
                system.Add(i - 1, [-q, 3 * q, -3 * q, q], [change], stiffness[i] * changeWeight);
            }
        }

        var moves = system.Solve()[0];
        var excess = Enumerable.Range(0, count).Max(i => MinRadiusPerStep * Math.Abs(moves[i] * curvature[i]));
        var stepShare = 1 / Math.Max(1, excess);
        Vec2[] moved = [.. line.Points.Select((point, i) => point + normals[i] * (moves[i] * stepShare))];
        var hasConverged = moves.Max(Math.Abs) < minRadius / ConvergedRadiusPerStep;
        return (new(moved, line.Closed), hasConverged);
    }
}
