using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>Recognises latitudes and longitudes, and projects them.</summary>
internal static class GeodeticPoints
{
    /// <summary>
    /// Degrees from the central meridian to the far side of the next UTM zone. Beyond that, the file and the map cannot
    /// be of the same place.
    /// </summary>
    private const double MaxFromMeridian = 9;

    /// <summary>In degrees. UTM does not cover the poles.</summary>
    private const double MaxProjectedLatitude = 85;

    /// <summary>The share of the points that must be in the range of degrees. The rest may be outliers.</summary>
    private const double MinShareInRange = 0.9;

    // A route in degrees has small steps, or larger steps within a small area. 0.001° is about 110 m.
    private const double MaxDenseStep = 0.001;
    private const double MaxDenseRadius = 0.5;
    private const double MaxSparseStep = 0.02;
    private const double MaxSparseRadius = 0.05;

    /// <summary>
    /// Small x and y lie in the range of degrees too, but a route in metres moves far more from row to row.
    /// </summary>
    public static bool LookLikeDegrees(IEnumerable<Vec2> values)
    {
        var points = values.Where(value => value != default).ToArray();
        if (points.Length < 2 || points.Count(IsInRange) < MinShareInRange * points.Length)
        {
            return false;
        }

        var steps = points.Zip(points.Skip(1), (from, to) => from.DistanceTo(to));
        var step = steps.Where(length => length > 0).Median();
        var middle = points[points.Length / 2];
        var radius = points.Select(middle.DistanceTo).Median();
        var isDense = step < MaxDenseStep && radius < MaxDenseRadius;
        var isSparse = step < MaxSparseStep && radius < MaxSparseRadius;
        return step > 0 && (isDense || isSparse);
    }

    /// <summary>Projects a route in degrees, and scales one in any other unit.</summary>
    public static RawRoute ToMetres(RawRoute raw, ColumnLayout layout, MapFrame? frame, Action<string> warn)
    {
        var isInDegrees = layout.Kind switch
        {
            CoordinateKind.Metres => false,
            CoordinateKind.Degrees => true,
            _ => LookLikeDegrees(raw.Points),
        };
        if (!isInDegrees)
        {
            return raw with { Points = Array.ConvertAll(raw.Points, point => point * layout.Scale) };
        }

        raw = WithoutEmptyFixes(raw, warn);
        var isLatitudeFirst = layout.Kind != CoordinateKind.Degrees && IsLatitudeFirst(raw);
        return Project(raw, isLatitudeFirst, frame);
    }

    private static bool IsInRange(Vec2 point)
    {
        var x = Math.Abs(point.X);
        var y = Math.Abs(point.Y);
        return Math.Max(x, y) <= 180 && Math.Min(x, y) <= 90;
    }

    /// <summary>Of two columns without names, the one beyond 90° is the longitude.</summary>
    private static bool IsLatitudeFirst(RawRoute raw)
    {
        var first = raw.Points[0];
        if (Math.Abs(first.X) <= 90 && Math.Abs(first.Y) <= 90)
        {
            throw raw.Fault(
                0,
                $"{first} is ambiguous: it looks like degrees, and either number may be the latitude. "
                    + $"Name the columns lat and lon in a header line, or set {ColumnLayout.Setting} "
                    + "to \"lat,lon\", \"lon,lat\" or, for metres, \"x,y\"."
            );
        }

        return Math.Abs(first.Y) > 90;
    }

    private static RawRoute Project(RawRoute raw, bool isLatitudeFirst, MapFrame? frame)
    {
        var points = new Vec2[raw.Points.Length];
        double? meridian = null;
        for (var i = 0; i < points.Length; i++)
        {
            var latitude = isLatitudeFirst ? raw.Points[i].X : raw.Points[i].Y;
            var longitude = isLatitudeFirst ? raw.Points[i].Y : raw.Points[i].X;
            if (Math.Abs(latitude) > MaxProjectedLatitude || Math.Abs(longitude) > 360)
            {
                throw raw.Fault(
                    i,
                    $"latitude {latitude}, longitude {longitude} is out of range. "
                        + "Are they swapped, or not in decimal degrees?"
                );
            }

            frame ??= new(TransverseMercator.UtmEpsgAt(latitude, Math.IEEERemainder(longitude, 360)), default);
            meridian ??= TransverseMercator.ForEpsg(frame.Epsg)!.MeridianDegrees;
            if (Math.Abs(Math.IEEERemainder(longitude - meridian.Value, 360)) > MaxFromMeridian)
            {
                throw raw.Fault(
                    i,
                    $"latitude {latitude}, longitude {longitude} lies far outside the map's grid, EPSG:{frame.Epsg}."
                );
            }

            points[i] = frame.ToMap(latitude, longitude);
        }

        return raw with
        {
            Points = points,
            Frame = frame,
        };
    }

    /// <summary>A receiver without a fix reports 0, 0.</summary>
    private static RawRoute WithoutEmptyFixes(RawRoute raw, Action<string> warn)
    {
        var kept = Enumerable.Range(0, raw.Points.Length).Where(i => raw.Points[i] != default).ToArray();
        if (kept.Length == raw.Points.Length || kept.Length == 0)
        {
            return raw;
        }

        var firstEmpty = Array.IndexOf(raw.Points, default);
        warn(
            $"{raw.Source}, {raw.Place(firstEmpty)}: 0, 0 means that the receiver had no fix. "
                + $"Such rows were left out ({raw.Points.Length - kept.Length} in all)."
        );
        T[]? Pick<T>(T[]? values) => values is null ? null : Array.ConvertAll(kept, i => values[i]);
        return new(raw.Source, Pick(raw.Points)!, Pick(raw.Lines)!, Pick(raw.Left), Pick(raw.Right));
    }
}
