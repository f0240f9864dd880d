using System.Runtime.Serialization;
using Tiller.Core.Geometry;

namespace Tiller.Core.Geodesy;

/// <summary>
/// A projected grid less an origin. The zone belongs to the map, so a course may straddle a zone's border.
/// </summary>
internal sealed record MapFrame(int Epsg, Vec2 Origin)
{
    [IgnoreDataMember]
    private readonly TransverseMercator projection = TransverseMercator.ForEpsg(Epsg)
        ?? throw new BadInputException(
            $"EPSG:{Epsg} is not supported. Use UTM (32601-32660, 32701-32760) or a Korea 2000 grid (5179, 5185-5188)."
        );

    /// <summary>Cannot be changed by <c>with</c>, which would keep the old projection.</summary>
    public int Epsg { get; } = Epsg;

    public Vec2 ToMap(double latitudeDegrees, double longitudeDegrees) =>
        projection.ToGrid(latitudeDegrees, longitudeDegrees) - Origin;

    public (double LatitudeDegrees, double LongitudeDegrees) ToGeodetic(Vec2 map) =>
        projection.ToGeodetic(map + Origin);

    /// <summary>The meridian convergence in radians: map yaw = true yaw + this.</summary>
    public double ConvergenceAt(Vec2 map)
    {
        const double StepDegrees = 1e-4;
        var (latitude, longitude) = ToGeodetic(map);
        var trueNorth = ToMap(latitude + StepDegrees, longitude) - ToMap(latitude - StepDegrees, longitude);
        return Angle.Wrap(trueNorth.Bearing - Math.PI / 2);
    }
}
