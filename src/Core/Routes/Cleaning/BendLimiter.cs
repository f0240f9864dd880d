using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Opens out the bends that a vehicle cannot take, and leaves the rest alone. The line is an elastic rod tied to where
/// it was; it is stiffened wherever it bends too tightly, until it no longer does. A corner is rounded and a narrow
/// U-turn swells.
/// </summary>
internal static class BendLimiter
{
    /// <summary>
    /// Shares of full lock: a bend past the first is opened to the second, which leaves the tracker some steering.
    /// </summary>
    private const double TooTight = 0.9,
        Eased = 0.85;

    /// <summary>How far from a tight bend the line may move, in turning radii.</summary>
    private const double Margin = 10;

    private const double Stiffening = 1.25;
    private const int MaxRounds = 200,
        MaxPoints = 150_000;

    public static Polyline Limit(Polyline line, double minRadius, string source)
    {
        var margin = (int)Math.Ceiling(Margin * minRadius / line.MeanSpacing);
        var last = line.Points.Length - 1;
        List<(int From, int To)> stretches = [];
        foreach (
            var i in Enumerable
                .Range(0, last + 1)
                .Where(i => Math.Abs(line.TurnAt(i)) > TooTight * line.MeanSpacing / minRadius)
        )
        {
            if (stretches.Count > 0 && i - margin <= stretches[^1].To)
            {
                stretches[^1] = (stretches[^1].From, Math.Min(last, i + margin));
            }
            else
            {
                stretches.Add((Math.Max(0, i - margin), Math.Min(last, i + margin)));
            }
        }

        var wholeLoop = line.Closed && stretches.Exists(stretch => stretch.From == 0 || stretch.To == last);
        if ((wholeLoop ? last : stretches.Sum(stretch => stretch.To - stretch.From)) > MaxPoints)
        {
            throw new BadInputException(
                source,
                $"more than the limit of {MaxPoints * line.MeanSpacing / 1000:0} km needs reshaping for a turning radius of {minRadius:0.##} m. Is the route meant for this vehicle?"
            );
        }

        if (wholeLoop)
        {
            return Ease(line, minRadius);
        }

        List<Vec2> points = [];
        var done = 0;
        foreach (var (from, to) in stretches)
        {
            points.AddRange(line.Points.AsSpan(done..from));
            points.AddRange(Ease(new(line.Points[from..(to + 1)], closed: false), minRadius).Points);
            done = to + 1;
        }

        points.AddRange(line.Points.AsSpan(done));
        return new([.. points], line.Closed);
    }

    private static Polyline Ease(Polyline line, double minRadius)
    {
        var spacing = line.MeanSpacing;
        var anchors = line.Points;
        var stiffness = new double[anchors.Length];
        var settled = true;
        for (var round = 0; round < MaxRounds; round++)
        {
            var curvature = Enumerable
                .Range(0, anchors.Length)
                .Select(i => line.TurnAt(i) / line.MeanSpacing)
                .ToArray();

            // Stiffening a rod that is still on its way would overshoot.
            if (settled && !Stiffen(line, curvature, stiffness, minRadius))
            {
                break;
            }

            (var moved, settled) = Relax(line, anchors, curvature, stiffness, minRadius);
            (line, anchors, stiffness) = (
                moved.Resampled(spacing),
                moved.Resample(anchors, spacing),
                moved.Resample(stiffness, spacing, double.Lerp)
            );
        }

        return line;
    }

    /// <returns>False once no bend is too tight.</returns>
    private static bool Stiffen(Polyline line, double[] curvature, double[] stiffness, double minRadius)
    {
        var reach = Math.Max(2, (int)(3 * minRadius / line.MeanSpacing));
        var nearness = new double[stiffness.Length];
        for (var i = 0; i < stiffness.Length; i++)
        {
            if (Math.Abs(curvature[i]) * minRadius > (stiffness[i] > 0 ? Eased : TooTight))
            {
                for (var k = -reach; k <= reach; k++)
                {
                    ref var cell = ref nearness[line.Wrap(i + k)];
                    cell = Math.Max(cell, 1 - Math.Abs(k) / (double)reach);
                }
            }
        }

        // A stiffness of L⁴ irons out bends over a length L. It fades in, so that the curvature has no steps.
        var (seed, most) = (Math.Pow(minRadius / 4, 4), Math.Pow(4 * minRadius, 4));
        for (var i = 0; i < stiffness.Length; i++)
        {
            var share = nearness[i] * nearness[i] * (3 - 2 * nearness[i]);
            stiffness[i] = Math.Min(most, stiffness[i] + (stiffness[i] + seed) * (Stiffening - 1) * share);
        }

        return Array.Exists(nearness, near => near > 0);
    }

    /// <summary>One Gauss-Newton step. Moving a line sideways by d changes its curvature κ by d″ + κ² d.</summary>
    private static (Polyline Line, bool Settled) Relax(
        Polyline line,
        Vec2[] anchors,
        double[] curvature,
        double[] stiffness,
        double minRadius
    )
    {
        const double Pinned = 1e12;
        var count = anchors.Length;
        var second = 1 / (line.MeanSpacing * line.MeanSpacing);
        var damping = Math.Pow(minRadius / 4, 4);
        var normals = Enumerable.Range(0, count).Select(line.NormalAt).ToArray();
        var moves = new BandedLeastSquares(count, span: 4, line.Closed, problems: 1);
        for (var i = 0; i < count; i++)
        {
            if (!line.Closed && (i == 0 || i == count - 1))
            {
                moves.Add(i, [1], [0], Pinned);
                continue;
            }

            moves.Add(i, [1], [(anchors[i] - line[i]).Dot(normals[i])], 1);
            moves.Add(i - 1, [second, curvature[i] * curvature[i] - 2 * second, second], [-curvature[i]], stiffness[i]);
            moves.Add(i - 1, [second, -2 * second, second], [0], damping);
            if (line.Closed || i + 2 < count - 1)
            {
                // The rod also resists a change of curvature, as the steering does.
                var resistance = stiffness[i] * Math.Pow(minRadius / 2 / line.MeanSpacing, 2);
                moves.Add(
                    i - 1,
                    [-second, 3 * second, -3 * second, second],
                    [curvature[i] - curvature[line.Wrap(i + 1)]],
                    resistance
                );
            }
        }

        // Normals meet at the centre of a bend, so a step must stop well short of it.
        var sideways = moves.Solve()[0];
        var share = 1 / Math.Max(1, Enumerable.Range(0, count).Max(i => 3 * Math.Abs(sideways[i] * curvature[i])));
        return (
            new([.. line.Points.Select((point, i) => point + normals[i] * (sideways[i] * share))], line.Closed),
            sideways.Max(Math.Abs) < minRadius / 20
        );
    }
}
