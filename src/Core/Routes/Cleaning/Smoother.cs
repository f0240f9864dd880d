using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Whittaker's smoother on an evenly spaced line: it trades distance from the points against their third difference.
/// That is the change of curvature, so jitter goes while an arc keeps its radius.
/// </summary>
internal static class Smoother
{
    /// <summary>A lane step becomes an S whose bends have this many times the turning radius.</summary>
    private const double GentleRadii = 4;

    /// <summary>In radians, over a quarter of the turning radius: more than the vehicle can turn.</summary>
    private const double KinkTurn = 0.4;

    private const double MaxLaneTurn = 0.35;

    public static Polyline Smooth(Polyline line, double minRadius, double slack)
    {
        var trust = new double[line.Points.Length];
        Array.Fill(trust, 1);
        var scale = 0.4 * minRadius;
        var smooth = Fit(line, trust, scale);

        // What is left of jitter in the curvature falls as the scale to the power of 2.5.
        var jitter = Enumerable
            .Range(0, trust.Length)
            .Select(i => Math.Abs((smooth[i] - line[i]).Dot(smooth.NormalAt(i))))
            .Median();
        var wider = Math.Clamp(Math.Pow(jitter / (scale / 500), 0.4), 1, 5);
        var steps = ReleaseLaneSteps(line, trust, minRadius, minOffset: Math.Max(minRadius / 10, 15 * jitter));
        smooth = wider > 1 || steps > 0 ? Fit(line, trust, scale * wider) : smooth;
        return slack > 0 ? Relax(smooth, 2.5 * scale, Math.Min(slack, minRadius / 40)) : smooth;
    }

    /// <summary>
    /// Map tools draw a bend as chords of ten metres and more, and a car that follows those saws at its wheel. This
    /// fits on a larger scale, and trusts the line more wherever the fit strays from it by over the tolerance.
    /// </summary>
    private static Polyline Relax(Polyline line, double scale, double tolerance)
    {
        const int Rounds = 6;
        var trust = Array.ConvertAll(line.Points, _ => 1.0);
        var relaxed = Fit(line, trust, scale);
        for (var (round, strays) = (0, true); round < Rounds && strays; round++)
        {
            strays = false;
            for (var i = 0; i < trust.Length; i++)
            {
                var excess = relaxed[i].DistanceTo(line[i]) / tolerance;
                (trust[i], strays) = excess > 1 ? (trust[i] * 2 * excess * excess, true) : (trust[i], strays);
            }

            relaxed = strays ? Fit(line, trust, scale) : relaxed;
        }

        return relaxed;
    }

    /// <summary>
    /// Wiggles shorter than about six times <paramref name="scale"/> go. The ends of an open line stay.
    /// </summary>
    private static Polyline Fit(Polyline line, double[] trust, double scale)
    {
        const double Pinned = 1e12;
        var count = line.Points.Length;
        var stiffness = Math.Pow(Math.Min(Math.Min(scale, line.Length / 16) / line.MeanSpacing, 50), 6);
        var moves = new BandedLeastSquares(count, span: 4, line.Closed, problems: 2);
        for (var i = 0; i < count; i++)
        {
            moves.Add(i, [1], [0, 0], !line.Closed && (i == 0 || i == count - 1) ? Pinned : trust[i]);
            if (line.Closed || i + 3 < count)
            {
                var third = line.Leg(i) - line.Leg(i + 1) * 2 + line.Leg(i + 2);
                moves.Add(i, [1, -3, 3, -1], [third.X, third.Y], stiffness);
            }
        }

        var solved = moves.Solve();
        return new([.. line.Points.Select((point, i) => point + new Vec2(solved[0][i], solved[1][i]))], line.Closed);
    }

    /// <summary>
    /// Finds pairs of opposite kinks and stops trusting the points round them, so that the fit bridges each with an S.
    /// </summary>
    private static int ReleaseLaneSteps(Polyline line, double[] trust, double minRadius, double minOffset)
    {
        int Samples(double metres) => Math.Max(1, (int)Math.Round(metres / line.MeanSpacing));
        var chord = Samples(minRadius / 4);
        var turns = trust
            .Select((_, i) => Polyline.Turn(line[i] - line[i - chord], line[i + chord] - line[i]))
            .ToArray();
        bool IsKink(int i) =>
            Math.Abs(turns[line.Wrap(i)]) is > KinkTurn and var turn
            && turn >= Math.Abs(turns[line.Wrap(i - 1)])
            && turn > Math.Abs(turns[line.Wrap(i + 1)]);

        var steps = 0;
        for (var first = 0; first < trust.Length; first++)
        {
            if (!IsKink(first) || trust[first] == 0)
            {
                continue;
            }

            var (start, sign) = (first, Math.Sign(turns[first]));
            var second = Enumerable
                .Range(first + 1, Samples(2 * minRadius))
                .FirstOrDefault(i => IsKink(i) && turns[line.Wrap(i)] * sign < 0);
            var lane = line[start - chord] - line[start - 3 * chord];
            var offset = Math.Abs(lane.Cross(line[second + chord] - line[start - chord])) / lane.Length;
            if (second == 0 || !(offset > minOffset))
            {
                continue;
            }

            // An S of length L across an offset h bends by about 6 h / L². Near a corner or an end, a shorter one must
            // do.
            var reach = Samples(Math.Sqrt(6 * offset * GentleRadii * minRadius) / 2 - minRadius / 2);
            while (reach > chord && !RunsOn(line, first, second, reach, chord))
            {
                reach = reach * 3 / 4;
            }

            if (reach > chord)
            {
                steps++;
                for (var i = first - reach; i <= second + reach; i++)
                {
                    trust[line.Wrap(i)] = 0;
                }
            }
        }

        return steps;
    }

    /// <summary>
    /// Whether the line keeps one heading for <paramref name="reach"/> samples on both sides of a step.
    /// </summary>
    private static bool RunsOn(Polyline line, int first, int second, int reach, int chord)
    {
        var (from, to) = (first - reach, second + reach);
        var lane = line[first] - line[from];
        Vec2[] others = [line[from] - line[from - chord], line[to] - line[second], line[to + chord] - line[to]];
        return (line.Closed ? to - from < line.Legs / 2 : from >= chord && to + chord <= line.Legs)
            && others.All(other => Math.Abs(Polyline.Turn(lane, other)) < MaxLaneTurn);
    }
}
