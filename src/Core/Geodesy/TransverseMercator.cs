using System.Numerics;
using Tiller.Core.Geometry;

namespace Tiller.Core.Geodesy;

/// <summary>
/// The projection of UTM and the Korean national grids, by Krüger's series to the fourth order: good to a tenth of
/// a millimetre well beyond a zone's borders. WGS 84 and GRS 80 differ by less than that, so one ellipsoid serves.
/// </summary>
internal sealed record TransverseMercator(
    double OriginLatitudeDegrees,
    double MeridianDegrees,
    double Scale,
    double FalseEast,
    double FalseNorth
)
{
    // The WGS 84 ellipsoid. The axis is in metres.
    private const double SemiMajorAxis = 6378137;
    private const double Flattening = 1 / 298.257223563;

    // The third flattening, and its powers.
    private const double N = Flattening / (2 - Flattening);
    private const double N2 = N * N;
    private const double N3 = N2 * N;
    private const double N4 = N3 * N;

    private const double RectifyingRadius = SemiMajorAxis / (1 + N) * (1 + N2 / 4 + N4 / 64);

    /// <summary>Each fixed-point iteration gains two digits, as the eccentricity squared is 0.0067.</summary>
    private const int LatitudeIterations = 7;

    private static readonly double Eccentricity = Math.Sqrt(Flattening * (2 - Flattening));

    /// <summary>The coefficients of the series from latitude and longitude to the grid.</summary>
    private static readonly double[] Alpha =
    [
        N / 2 - 2 * N2 / 3 + 5 * N3 / 16 + 41 * N4 / 180,
        13 * N2 / 48 - 3 * N3 / 5 + 557 * N4 / 1440,
        61 * N3 / 240 - 103 * N4 / 140,
        49561 * N4 / 161280,
    ];

    /// <summary>The coefficients of the inverse series.</summary>
    private static readonly double[] Beta =
    [
        N / 2 - 2 * N2 / 3 + 37 * N3 / 96 - N4 / 360,
        N2 / 48 + N3 / 15 - 437 * N4 / 1440,
        17 * N3 / 480 - 37 * N4 / 840,
        4397 * N4 / 161280,
    ];

    private readonly double originXi = Normalised(OriginLatitudeDegrees, 0).Real;

    /// <returns>Null for a code that is neither UTM on WGS 84 nor a Korea 2000 grid.</returns>
    public static TransverseMercator? ForEpsg(int code) =>
        code switch
        {
            >= 32601 and <= 32660 => new(0, (code - 32600) * 6 - 183, 0.9996, 500_000, 0),
            >= 32701 and <= 32760 => new(0, (code - 32700) * 6 - 183, 0.9996, 500_000, 10_000_000),
            5179 => new(38, 127.5, 0.9996, 1_000_000, 2_000_000),
            >= 5185 and <= 5188 => new(38, 125 + (code - 5185) * 2, 1, 200_000, 600_000),
            _ => null,
        };

    /// <summary>The EPSG code of the UTM zone that holds a place.</summary>
    public static int UtmEpsgAt(double latitudeDegrees, double longitudeDegrees) =>
        (latitudeDegrees >= 0 ? 32601 : 32701) + (int)Math.Floor((longitudeDegrees + 180) / 6) % 60;

    public Vec2 ToGrid(double latitudeDegrees, double longitudeDegrees)
    {
        var zeta = Normalised(latitudeDegrees, longitudeDegrees - MeridianDegrees);
        return new Vec2(FalseEast, FalseNorth)
            + new Vec2(zeta.Imaginary, zeta.Real - originXi) * (Scale * RectifyingRadius);
    }

    public (double LatitudeDegrees, double LongitudeDegrees) ToGeodetic(Vec2 grid)
    {
        var scaled = (grid - new Vec2(FalseEast, FalseNorth)) / (Scale * RectifyingRadius);
        var zeta = new Complex(scaled.Y + originXi, scaled.X);
        zeta -= Series(Beta, zeta);
        var isometric = Math.Atanh(Math.Sin(zeta.Real) / Math.Cosh(zeta.Imaginary));
        var sine = Math.Tanh(isometric);
        for (var i = 0; i < LatitudeIterations; i++)
        {
            sine = Math.Tanh(isometric + Eccentricity * Math.Atanh(Eccentricity * sine));
        }

        var longitude =
            double.DegreesToRadians(MeridianDegrees) + Math.Atan2(Math.Sinh(zeta.Imaginary), Math.Cos(zeta.Real));
        return (double.RadiansToDegrees(Math.Asin(sine)), double.RadiansToDegrees(Angle.Wrap(longitude)));
    }

    /// <summary>ζ = ξ + iη: northing and easting in units of the rectifying radius.</summary>
    private static Complex Normalised(double latitudeDegrees, double degreesFromMeridian)
    {
        var sine = Math.Sin(double.DegreesToRadians(latitudeDegrees));
        var tangent = Math.Sinh(Math.Atanh(sine) - Eccentricity * Math.Atanh(Eccentricity * sine));
        var (sinLongitude, cosLongitude) = Math.SinCos(double.DegreesToRadians(degreesFromMeridian));
        var zeta = new Complex(
            Math.Atan2(tangent, cosLongitude),
            Math.Atanh(sinLongitude / Math.Sqrt(1 + tangent * tangent))
        );
        return zeta + Series(Alpha, zeta);
    }

    private static Complex Series(double[] coefficients, Complex zeta)
    {
        var sum = Complex.Zero;
        for (var j = 0; j < coefficients.Length; j++)
        {
            sum += coefficients[j] * Complex.Sin(2 * (j + 1) * zeta);
        }

        return sum;
    }
}
