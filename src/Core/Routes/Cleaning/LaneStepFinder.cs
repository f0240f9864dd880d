using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Finds the places where an evenly spaced line steps across to another lane: two opposite kinks close together.
/// </summary>
internal sealed class LaneStepFinder
{
    /// <summary>A turn is measured between two chords of this many turning radii.</summary>
    private const double ChordRadii = 0.25;

    /// <summary>In radians between those chords: more than the vehicle can turn.</summary>
    private const double KinkTurn = 0.4;

    /// <summary>The two kinks of a step are at most this many turning radii apart.</summary>
    private const double MaxStepRadii = 2;

    /// <summary>A lane step becomes an S whose bends have this many times the turning radius.</summary>
    private const double BendRadii = 4;

    /// <summary>The lanes before and after a step differ in heading by less than this, in radians.</summary>
    private const double MaxLaneTurn = 0.35;

    private readonly Polyline line;
    private readonly double minRadius;

    /// <summary>The length of a chord, in points.</summary>
    private readonly int chord;
    private readonly double[] turns;

    public LaneStepFinder(Polyline line, double minRadius)
    {
        this.line = line;
        this.minRadius = minRadius;
        chord = PointsIn(ChordRadii * minRadius);
        turns = [.. line.Points.Select((point, i) => Polyline.Turn(point - line[i - chord], line[i + chord] - point))];
    }

    /// <summary>Without weight on the points around a step, the smoother bridges it with an S.</summary>
    /// <param name="weights">One for each point.</param>
    /// <param name="minOffset">A narrower step is left to the smoother as it is, in metres.</param>
    /// <returns>The number of steps.</returns>
    public int ZeroWeightsAroundSteps(double[] weights, double minOffset)
    {
        var steps = 0;
        for (var first = 0; first < weights.Length; first++)
        {
            if (!IsKink(first) || weights[first] == 0 || OppositeKinkAfter(first) is not { } second)
            {
                continue;
            }

            var offset = LateralOffset(first, second);
            var reach = offset > minOffset ? Reach(first, second, offset) : 0;
            if (reach > chord)
            {
                steps++;
                for (var i = first - reach; i <= second + reach; i++)
                {
                    weights[line.Wrap(i)] = 0;
                }
            }
        }

        return steps;
    }

    private int PointsIn(double metres) => Math.Max(1, (int)Math.Round(metres / line.MeanSpacing));

    private double TurnAt(int index) => turns[line.Wrap(index)];

    /// <summary>A local maximum of the turn that is too sharp to drive.</summary>
    private bool IsKink(int index)
    {
        var turn = Math.Abs(TurnAt(index));
        return turn > KinkTurn && turn >= Math.Abs(TurnAt(index - 1)) && turn > Math.Abs(TurnAt(index + 1));
    }

    private int? OppositeKinkAfter(int first)
    {
        var sign = Math.Sign(turns[first]);
        var last = first + PointsIn(MaxStepRadii * minRadius);
        for (var i = first + 1; i <= last; i++)
        {
            if (IsKink(i) && TurnAt(i) * sign < 0)
            {
                return i;
            }
        }

        return null;
    }

    /// <summary>
    /// Metres from the lane before the step to the lane after it. The lane is measured over two chords.
    /// </summary>
    private double LateralOffset(int first, int second)
    {
        var before = line[first - chord];
        var lane = before - line[first - 3 * chord];
        return Math.Abs(lane.Cross(line[second + chord] - before)) / lane.Length;
    }

    /// <summary>How many points on each side of the step the S takes.</summary>
    private int Reach(int first, int second, double offset)
    {
        // An S of length L across an offset h has a curvature of about 6 h / L².
        var length = Math.Sqrt(6 * offset * BendRadii * minRadius);
        var reach = PointsIn(length / 2 - minRadius / 2);

        // Near a corner or an end of the line, the S is shortened by a quarter at a time until it fits.
        while (reach > chord && !KeepsHeading(first, second, reach))
        {
            reach = reach * 3 / 4;
        }

        return reach;
    }

    /// <summary>
    /// Whether the line keeps one heading for <paramref name="reach"/> points on both sides of a step.
    /// </summary>
    private bool KeepsHeading(int first, int second, int reach)
    {
        var from = first - reach;
        var to = second + reach;
        var fitsOnLine = line.Closed ? to - from < line.Legs / 2 : from >= chord && to + chord <= line.Legs;
        var lane = line[first] - line[from];
        Vec2[] others = [line[from] - line[from - chord], line[to] - line[second], line[to + chord] - line[to]];
        return fitsOnLine && others.All(other => Math.Abs(Polyline.Turn(lane, other)) < MaxLaneTurn);
    }
}
