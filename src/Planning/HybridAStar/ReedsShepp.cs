using Tiller.Core.Geometry;

namespace Tiller.Planning.HybridAStar;

/// <summary>
/// The paths of up to five arcs and straights among which the shortest between two poses always lies (Reeds and Shepp,
/// 1990). Eight patterns are solved for a unit radius, and mirroring them gives the rest. For one thread at a time.
/// </summary>
internal sealed class ReedsShepp(double curvature)
{
    private const int MaxMoves = 5;

    /// <summary>An upper bound on the words that one solve finds.</summary>
    private const int MaxWords = 44;

    private const double Quarter = Math.PI / 2;

    /// <summary>In turning radii. A shorter move is a remainder of rounding, and would count as a cusp.</summary>
    private const double MinMoveLength = 1e-7;

    /// <summary>The three symmetries of the problem (time flip, reflection and order), in every combination.</summary>
    private static readonly Symmetry[] Symmetries =
    [
        new(Gear: 1, Side: 1, Backwards: false),
        new(Gear: -1, Side: 1, Backwards: false),
        new(Gear: 1, Side: -1, Backwards: false),
        new(Gear: -1, Side: -1, Backwards: false),
        new(Gear: 1, Side: 1, Backwards: true),
        new(Gear: -1, Side: 1, Backwards: true),
        new(Gear: 1, Side: -1, Backwards: true),
        new(Gear: -1, Side: -1, Backwards: true),
    ];

    private readonly Move[] moves = new Move[MaxWords * MaxMoves];
    private readonly int[] sizes = new int[MaxWords];
    private Symmetry mirror;

    /// <summary>How many words the last <see cref="Solve"/> found.</summary>
    public int Count { get; private set; }

    public ReadOnlySpan<Move> this[int word] => moves.AsSpan(word * MaxMoves, sizes[word]);

    /// <summary>Finds every word, and returns the length of the shortest.</summary>
    public double Solve(Pose from, Pose to)
    {
        var ahead = from.ToLocal(to.Position) * curvature;
        var turn = Angle.Wrap(to.Yaw - from.Yaw);
        var (sin, cos) = Math.SinCos(turn);
        var behind = new Vec2(ahead.X * cos + ahead.Y * sin, ahead.X * sin - ahead.Y * cos);
        Count = 0;
        foreach (var symmetry in Symmetries)
        {
            mirror = symmetry;
            var (gear, side, backwards) = symmetry;
            var end = backwards ? behind : ahead;

            // The first turn has its centre at (0, 1), and the last one a radius to either side of the end.
            var fromCentre = new Vec2(end.X * gear, end.Y * side - 1);
            var toLeft = new Vec2(-sin * gear * side, cos);
            EndingLeft(fromCentre + toLeft, turn * gear * side);
            EndingRight(fromCentre - toLeft, turn * gear * side);
        }

        var shortest = double.PositiveInfinity;
        for (var word = 0; word < Count; word++)
        {
            var length = 0.0;
            foreach (var move in this[word])
            {
                length += move.Length;
            }

            shortest = Math.Min(shortest, length);
        }

        return shortest;
    }

    private static Move Left(double angle) => new(1, Angle.Wrap(angle));

    private static Move Right(double angle) => new(-1, Angle.Wrap(angle));

    private static Move Straight(double distance) => new(0, distance);

    /// <summary>The patterns LSL, LRL and LRSL, where L is a left turn, R a right turn and S a straight.</summary>
    /// <param name="centres">From the centre of the first turn, which is to the left, to that of the last.</param>
    /// <param name="turn">The change of heading.</param>
    private void EndingLeft(Vec2 centres, double turn)
    {
        var apart = centres.Length;
        var bearing = centres.Bearing;
        if (!mirror.Backwards)
        {
            Add(Left(bearing), Straight(apart), Left(turn - bearing));
            if (apart <= 4)
            {
                var middle = -2 * Math.Asin(apart / 4);
                var first = bearing + middle / 2 + Math.PI;
                Add(Left(first), Right(middle), Left(turn - first + middle));
            }
        }

        if (apart >= 2)
        {
            var tangent = Math.Sqrt(apart * apart - 4);
            var first = bearing + Math.Atan2(tangent, -2);
            Add(Left(first), Right(-Quarter), Straight(2 - tangent), Left(turn - Quarter - first));
        }
    }

    /// <summary>The patterns LRSR, LSR, LRSLR, and the two of the form LRLR.</summary>
    private void EndingRight(Vec2 centres, double turn)
    {
        var apart = centres.Length;
        var bearing = centres.Bearing;
        Add(Left(bearing + Quarter), Right(-Quarter), Straight(2 - apart), Right(bearing + Math.PI - turn));
        if (mirror.Backwards)
        {
            // The other patterns read the same from either end.
            return;
        }

        if (apart < 2)
        {
            var middle = Math.Acos((2 + apart) / 4);
            FourArcs(bearing + Quarter + middle, middle, -middle, turn);
            return;
        }

        var tangent = Math.Sqrt(apart * apart - 4);
        var first = bearing + Math.Atan2(2, tangent);
        Add(Left(first), Straight(tangent), Right(first - turn));

        first = bearing + Math.Atan2(tangent, -2);
        Add(Left(first), Right(-Quarter), Straight(4 - tangent), Left(-Quarter), Right(first - turn));
        if (apart * apart <= 20)
        {
            var middle = -Math.Acos((20 - apart * apart) / 16);
            FourArcs(bearing - Math.Atan2(Math.Cos(middle) - 2, Math.Sin(middle)), middle, middle, turn);
        }
    }

    private void FourArcs(double first, double second, double third, double turn) =>
        Add(Left(first), Right(second), Left(third), Right(first - second + third - turn));

    private void Add(params ReadOnlySpan<Move> word)
    {
        var size = 0;
        for (var i = 0; i < word.Length; i++)
        {
            var move = word[mirror.Backwards ? word.Length - 1 - i : i];
            if (move.Length > MinMoveLength)
            {
                moves[Count * MaxMoves + size] = new(
                    move.Curvature * mirror.Side * curvature,
                    move.Distance * mirror.Gear / curvature
                );
                size++;
            }
        }

        sizes[Count] = size;
        Count++;
    }

    /// <param name="Gear">-1 exchanges forward and reverse.</param>
    /// <param name="Side">-1 exchanges left and right.</param>
    /// <param name="Backwards">The moves come in the opposite order.</param>
    private readonly record struct Symmetry(int Gear, int Side, bool Backwards);
}
