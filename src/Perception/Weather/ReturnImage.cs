using System.Runtime.CompilerServices;
using Tiller.Perception.Buffers;
using Tiller.Perception.Segmentation;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Weather;

/// <summary>
/// The nearest return of each beam in each narrow column of one scan, to look up a return's neighbours.
/// </summary>
internal sealed class ReturnImage(BeamTable beams)
{
    /// <summary>
    /// 0.176° each, so that firings 0.2° apart do not share one. A power of two, so that a mask wraps it.
    /// </summary>
    private const int Columns = 2048;

    /// <summary>About 1°, or five firings, to each side.</summary>
    private const int ColumnReach = 6;

    /// <summary>In columns. In the other beams only those straight above and below count, as on a thin pole.</summary>
    private const int UprightColumnReach = 1;

    private const int BeamReach = 2;

    /// <summary>In columns: 5°. It bounds the time that a search takes next to the sensor.</summary>
    private const int MaxWideReach = 28;

    /// <summary>A neighbour in another beam must agree more closely, since a thin upright thing has no depth.</summary>
    private const float UprightToleranceShare = 0.6f;

    /// <summary>In columns. The next firing lies within this, even if one was lost.</summary>
    private const int AdjacentReach = 3;

    /// <summary>The pixel of a point that is not finite or at the sensor.</summary>
    private const int NoPixel = -1;

    private const float NoReturn = float.MaxValue;

    private readonly int beamCount = beams.Gradients.Length;
    private readonly float[] nearest = new float[Columns * beams.Gradients.Length];
    private readonly ScratchBuffer<int> pixels = new();

    public void Fill(ReadOnlySpan<float> ranges, ReadOnlySpan<float> bearings, ReadOnlySpan<float> z)
    {
        Array.Fill(nearest, NoReturn);
        var pixelOf = pixels.Resize(ranges.Length);
        for (var i = 0; i < ranges.Length; i++)
        {
            var pixel = NoPixel;
            if (ranges[i] > 0 && ranges[i] + Math.Abs(z[i]) < Polar.MaxRange)
            {
                var column = float.ConvertToIntegerNative<int>(bearings[i] * Columns) & (Columns - 1);
                pixel = beams.NearestBeam(z[i] / ranges[i]) * Columns + column;
                nearest[pixel] = float.MinNative(nearest[pixel], ranges[i]);
            }

            pixelOf[i] = pixel;
        }
    }

    /// <summary>Whether no other return lies in front of this one.</summary>
    public bool IsNearest(int point, float range)
    {
        var pixel = pixels.Span[point];
        return pixel != NoPixel && nearest[pixel] == range;
    }

    /// <summary>
    /// Counts the returns around a point that lie at about its range, and stops when there are enough. The point must
    /// be one that <see cref="IsNearest"/>.
    /// </summary>
    /// <param name="uprightWeight">What a neighbour in another beam counts for.</param>
    public bool HasNeighbours(int point, float tolerance, float enough, float uprightWeight = 1)
    {
        var pixel = pixels.Span[point];
        var (beam, column) = Math.DivRem(pixel, Columns);
        var range = nearest[pixel];
        var count = 0;
        for (var step = 1; step <= ColumnReach; step++)
        {
            count += CountAt(beam, column - step, range, tolerance) + CountAt(beam, column + step, range, tolerance);
            if (count >= enough)
            {
                return true;
            }
        }

        var uprightTolerance = tolerance * UprightToleranceShare;
        var below = CountUpright(beam - BeamReach, beam - 1, column, range, uprightTolerance);
        var above = CountUpright(beam + 1, beam + BeamReach, column, range, uprightTolerance);
        return count + uprightWeight * (below + above) >= enough;
    }

    /// <summary>Whether the same beam, just beside a point, has a return between two ranges.</summary>
    public bool HasAdjacent(int point, float least, float most)
    {
        var (beam, column) = Math.DivRem(pixels.Span[point], Columns);
        for (var step = -AdjacentReach; step <= AdjacentReach; step++)
        {
            if (CountAt(beam, column + step, (least + most) / 2, (most - least) / 2) > 0)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Whether there is a return straight above a point that has been removed, or if asked, below it.
    /// </summary>
    public bool HasUpright(int point, float range, float tolerance, bool alsoBelow)
    {
        var (beam, column) = Math.DivRem(pixels.Span[point], Columns);
        return CountUpright(alsoBelow ? beam - BeamReach : beam, beam + BeamReach, column, range, tolerance) > 0;
    }

    /// <summary>
    /// Whether its own beam or the next has a return within about that many metres of a removed point.
    /// </summary>
    public bool HasAnyWithin(int point, float range, float distance)
    {
        var (beam, column) = Math.DivRem(pixels.Span[point], Columns);
        var reach = Math.Min(MaxWideReach, (int)(distance / range * (Columns / MathF.Tau)));
        for (var other = Math.Max(0, beam - 1); other <= Math.Min(beamCount - 1, beam + 1); other++)
        {
            for (var step = -reach; step <= reach; step++)
            {
                if (CountAt(other, column + step, range, distance) > 0)
                {
                    return true;
                }
            }
        }

        return false;
    }

    public void Remove(int point) => nearest[pixels.Span[point]] = NoReturn;

    public void PutBack(int point, float range) => nearest[pixels.Span[point]] = range;

    /// <summary>
    /// Counts each beam once, so that a ring on the ground below a point is one neighbour and not three.
    /// </summary>
    private int CountUpright(int firstBeam, int lastBeam, int column, float range, float tolerance)
    {
        var count = 0;
        for (var beam = Math.Max(0, firstBeam); beam <= Math.Min(beamCount - 1, lastBeam); beam++)
        {
            var inBeam = 0;
            for (var step = -UprightColumnReach; step <= UprightColumnReach; step++)
            {
                inBeam |= CountAt(beam, column + step, range, tolerance);
            }

            count += inBeam;
        }

        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CountAt(int beam, int column, float range, float tolerance) =>
        Math.Abs(nearest[beam * Columns + (column & (Columns - 1))] - range) <= tolerance ? 1 : 0;
}
