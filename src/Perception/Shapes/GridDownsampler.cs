using Tiller.Perception.Buffers;

namespace Tiller.Perception.Shapes;

/// <summary>
/// Keeps one point for each small square, as those up a wall share one. A cluster lists near points together, so
/// remembering the latest squares in a little table finds almost every repeat.
/// </summary>
/// <param name="reach">No coordinate is larger than this.</param>
internal sealed class GridDownsampler(float reach)
{
    /// <summary>
    /// A square's key is its row times this, plus its column. The eight puts rows eight places apart in the table.
    /// </summary>
    private const int RowStride = (1 << 15) + 8;
    private const int TableSize = 64;

    private readonly ScratchBuffer<int> homes = new(),
        firsts = new();
    private readonly ScratchBuffer<CellPoint> spots = new();

    /// <returns>Lasts until the next call.</returns>
    public Span<CellPoint> Thin(
        ReadOnlySpan<float> x,
        ReadOnlySpan<float> y,
        ReadOnlySpan<float> height,
        ReadOnlySpan<int> members,
        double squareSize
    )
    {
        Span<int> home = homes.Resize(members.Length),
            first = firsts.Resize(members.Length);
        FindSquares(x, y, members, (float)(1 / squareSize), reach + 1, home);
        var kept = spots.Resize(NumberSquares(members, home, first));
        for (var i = 0; i < kept.Length; i++)
        {
            kept[i] = new(new(x[first[i]], y[first[i]]), float.MaxValue, float.MinValue);
        }

        Cover(height, members, home, kept);
        return kept;
    }

    private static void FindSquares(
        ReadOnlySpan<float> x,
        ReadOnlySpan<float> y,
        ReadOnlySpan<int> members,
        float scale,
        float shift,
        Span<int> keys
    )
    {
        for (var i = 0; i < members.Length; i++)
        {
            var point = members[i];
            keys[i] =
                float.ConvertToIntegerNative<int>((y[point] + shift) * scale) * RowStride
                + float.ConvertToIntegerNative<int>((x[point] + shift) * scale);
        }
    }

    /// <summary>Replaces each key with its spot's index, and notes each spot's first point.</summary>
    /// <returns>How many spots there are.</returns>
    private static int NumberSquares(ReadOnlySpan<int> members, Span<int> keys, Span<int> first)
    {
        Span<(int Key, int Spot)> latest = stackalloc (int, int)[TableSize];
        var count = 0;
        for (var i = 0; i < members.Length; i++)
        {
            // Without a branch: whether a point opens a new square is hard to predict.
            ref var square = ref latest[keys[i] & (TableSize - 1)];
            var opens = square.Key != keys[i] ? 1 : 0;
            square.Key = keys[i];
            keys[i] = square.Spot += (count - square.Spot) & -opens;
            first[count] = members[i];
            count += opens;
        }

        return count;
    }

    private static void Cover(
        ReadOnlySpan<float> height,
        ReadOnlySpan<int> members,
        ReadOnlySpan<int> home,
        Span<CellPoint> kept
    )
    {
        for (var i = 0; i < members.Length; i++)
        {
            var above = height[members[i]];
            kept[home[i]].Cover(above, above);
        }
    }
}
