namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Linear least squares in linear time, for unknowns along a line where each equation ties a few neighbours.
/// </summary>
internal sealed class BandedLeastSquares
{
    private readonly int count;
    private readonly bool closed;
    private readonly int band;

    /// <summary>The lower band of the normal matrix, then its Cholesky factor.</summary>
    private readonly double[] matrix;

    private readonly double[][] sides;

    /// <param name="count">The number of unknowns.</param>
    /// <param name="span">The most neighbours that one equation ties.</param>
    /// <param name="closed">Whether the last unknown is a neighbour of the first.</param>
    /// <param name="problems">How many sets of targets share the coefficients.</param>
    public BandedLeastSquares(int count, int span, bool closed, int problems)
    {
        (this.count, this.closed) = (count, closed);
        band = (span - 1) * (closed ? 2 : 1);
        matrix = new double[count * (band + 1)];
        sides = [.. Enumerable.Range(0, problems).Select(_ => new double[count])];
    }

    /// <summary>
    /// Asks that the coefficients times the unknowns from <paramref name="first"/> on sum to each problem's target.
    /// </summary>
    public void Add(int first, ReadOnlySpan<double> coefficients, ReadOnlySpan<double> targets, double weight)
    {
        for (var a = 0; a < coefficients.Length; a++)
        {
            var (row, weighted) = (Slot(first + a), weight * coefficients[a]);
            for (var problem = 0; problem < targets.Length; problem++)
            {
                sides[problem][row] += weighted * targets[problem];
            }

            for (var b = 0; b <= a; b++)
            {
                var column = Slot(first + b);
                Cell(Math.Max(row, column), Math.Min(row, column)) += weighted * coefficients[b];
            }
        }
    }

    /// <returns>The unknowns of each problem. Call it once.</returns>
    public double[][] Solve()
    {
        for (var row = 0; row < count; row++)
        {
            var first = Math.Max(0, row - band);
            for (var column = first; column <= row; column++)
            {
                var sum = Cell(row, column);
                for (var k = first; k < column; k++)
                {
                    sum -= Cell(row, k) * Cell(column, k);
                }

                Cell(row, column) = column == row ? Math.Sqrt(sum) : Flushed(sum / Cell(column, column));
            }
        }

        return Array.ConvertAll(sides, Substitute);
    }

    /// <summary>Influence fades along the line into subnormal numbers, on which a processor crawls.</summary>
    private static double Flushed(double value) => Math.Abs(value) < 1e-100 ? 0 : value;

    private double[] Substitute(double[] side)
    {
        for (var row = 0; row < count; row++)
        {
            for (var k = Math.Max(0, row - band); k < row; k++)
            {
                side[row] -= Cell(row, k) * side[k];
            }

            side[row] = Flushed(side[row] / Cell(row, row));
        }

        for (var row = count - 1; row >= 0; row--)
        {
            for (var k = Math.Min(count - 1, row + band); k > row; k--)
            {
                side[row] -= Cell(k, row) * side[k];
            }

            side[row] = Flushed(side[row] / Cell(row, row));
        }

        return closed ? [.. Enumerable.Range(0, count).Select(i => side[Slot(i)])] : side;
    }

    /// <summary>A ring folded flat (first, last, second, last but one...) is a line with twice the band.</summary>
    private int Slot(int index)
    {
        if (!closed)
        {
            return index;
        }

        index = (index + count) % count;
        return 2 * index < count ? 2 * index : 2 * (count - index) - 1;
    }

    private ref double Cell(int row, int column) => ref matrix[row * (band + 1) + row - column];
}
