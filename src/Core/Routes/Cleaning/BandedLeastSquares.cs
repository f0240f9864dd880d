namespace Tiller.Core.Routes.Cleaning;

/// <summary>
/// Linear least squares in linear time, for unknowns along a line where each equation ties a few neighbours. It solves
/// the normal equations by a banded Cholesky factorisation.
/// </summary>
internal sealed class BandedLeastSquares
{
    /// <summary>A weight so large that its equation acts as a constraint.</summary>
    public const double ConstraintWeight = 1e12;

    /// <summary>Smaller values are set to zero, long before their products become subnormal and slow.</summary>
    private const double FlushLimit = 1e-100;

    private readonly int count;
    private readonly bool closed;
    private readonly int band;

    /// <summary>The lower band of the normal matrix, then its Cholesky factor.</summary>
    private readonly double[] matrix;

    private readonly double[][] rightHandSides;

    /// <param name="count">The number of unknowns.</param>
    /// <param name="span">The most neighbours that one equation ties.</param>
    /// <param name="closed">Whether the last unknown is a neighbour of the first.</param>
    /// <param name="problems">How many sets of targets share the coefficients.</param>
    public BandedLeastSquares(int count, int span, bool closed, int problems)
    {
        this.count = count;
        this.closed = closed;
        band = (span - 1) * (closed ? 2 : 1);
        matrix = new double[count * (band + 1)];
        rightHandSides = [.. Enumerable.Range(0, problems).Select(_ => new double[count])];
    }

    /// <summary>
    /// Asks that the coefficients times the unknowns from <paramref name="first"/> on sum to each problem's target.
    /// </summary>
    public void Add(int first, ReadOnlySpan<double> coefficients, ReadOnlySpan<double> targets, double weight)
    {
        for (var a = 0; a < coefficients.Length; a++)
        {
            var row = Slot(first + a);
            var weighted = weight * coefficients[a];
            for (var problem = 0; problem < targets.Length; problem++)
            {
                rightHandSides[problem][row] += weighted * targets[problem];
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

                Cell(row, column) = column == row ? Math.Sqrt(sum) : FlushToZero(sum / Cell(column, column));
            }
        }

        return Array.ConvertAll(rightHandSides, Substitute);
    }

    /// <summary>The influence of one unknown on another decays exponentially along the line.</summary>
    private static double FlushToZero(double value) => Math.Abs(value) < FlushLimit ? 0 : value;

    /// <summary>Forward substitution with the factor, then back substitution with its transpose, in place.</summary>
    private double[] Substitute(double[] side)
    {
        for (var row = 0; row < count; row++)
        {
            for (var k = Math.Max(0, row - band); k < row; k++)
            {
                side[row] -= Cell(row, k) * side[k];
            }

            side[row] = FlushToZero(side[row] / Cell(row, row));
        }

        for (var row = count - 1; row >= 0; row--)
        {
            for (var k = Math.Min(count - 1, row + band); k > row; k--)
            {
                side[row] -= Cell(k, row) * side[k];
            }

            side[row] = FlushToZero(side[row] / Cell(row, row));
        }

        return closed ? [.. Enumerable.Range(0, count).Select(i => side[Slot(i)])] : side;
    }

    /// <summary>
    /// The row of an unknown. A closed line is ordered first, last, second, last but one and so on, which makes its
    /// cyclic matrix banded, with twice the bandwidth.
    /// </summary>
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
