using System.Runtime.CompilerServices;

namespace Tiller.Planning.Lattice;

/// <summary>
/// One edge of the lattice: the offset as a quintic polynomial of station, from any lateral state to an offset at which
/// d′ and d″ are zero.
/// </summary>
internal readonly struct Quintic
{
    /// <summary>The mean of d″² between two parallel states is this times rise² / length⁴.</summary>
    public const double SlopeRateEnergy = 120.0 / 7;

    /// <summary>The mean of d‴² between two parallel states is this times rise² / length⁶.</summary>
    public const double JerkEnergy = 720;

    private readonly double c0;
    private readonly double c1;
    private readonly double c2;
    private readonly double c3;
    private readonly double c4;
    private readonly double c5;

    public Quintic(double startStation, LateralState start, double length, double endOffset)
    {
        StartStation = startStation;
        Length = length;

        // The boundary conditions for a length of 1, from which the coefficients follow in closed form.
        var rise = endOffset - start.Offset;
        var slope = start.Slope * length;
        var slopeRate = start.SlopeRate * length * length;
        var inverse = 1 / length;
        var inverseCubed = inverse * inverse * inverse;
        c0 = start.Offset;
        c1 = start.Slope;
        c2 = start.SlopeRate / 2;
        c3 = (10 * rise - 6 * slope - 1.5 * slopeRate) * inverseCubed;
        c4 = (-15 * rise + 8 * slope + 1.5 * slopeRate) * inverseCubed * inverse;
        c5 = (6 * rise - 3 * slope - 0.5 * slopeRate) * inverseCubed * inverse * inverse;
    }

    public double StartStation { get; }

    public double Length { get; }

    public double EndStation => StartStation + Length;

    /// <summary>Past its end it holds the offset.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public LateralState At(double station)
    {
        var x = double.MinNative(station - StartStation, Length);
        return new(
            c0 + x * (c1 + x * (c2 + x * (c3 + x * (c4 + x * c5)))),
            c1 + x * (2 * c2 + x * (3 * c3 + x * (4 * c4 + x * 5 * c5))),
            2 * c2 + x * (6 * c3 + x * (12 * c4 + x * 20 * c5))
        );
    }

    /// <summary>d‴, which sets how fast the wheels must turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double JerkAt(double station)
    {
        var x = station - StartStation;
        return 6 * c3 + x * (24 * c4 + x * 60 * c5);
    }
}
