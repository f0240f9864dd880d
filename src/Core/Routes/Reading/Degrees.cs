using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>Recognises latitudes and longitudes, and projects them.</summary>
internal static class Degrees
{
    /// <summary>One zone beyond the map's own: farther out, the file and the map cannot be of the same place.</summary>
    private const double MaxFromMeridian = 9;

    /// <summary>
    /// Small x and y lie in the range of degrees too, but a route in metres moves far more from row to row.
    /// </summary>
    public static bool Resemble(IEnumerable<Vec2> values)
    {
        var fixes = values.Where(value => value != default).ToArray();
        if (
            fixes.Length < 2
            || fixes.Count(fix =>
                Math.Abs(fix.X) <= 180 && Math.Abs(fix.Y) <= 180 && Math.Min(Math.Abs(fix.X), Math.Abs(fix.Y)) <= 90
            )
                < 0.9 * fixes.Length
        )
        {
            return false;
        }

        var step = fixes.Zip(fixes.Skip(1), (from, to) => from.DistanceTo(to)).Where(length => length > 0).Median();
        var reach = fixes.Select(fixes[fixes.Length / 2].DistanceTo).Median();
        return step > 0 && ((step < 0.001 && reach < 0.5) || (step < 0.02 && reach < 0.05));
    }

    /// <summary>The route in metres, and unchanged if it already is.</summary>
    public static RawRoute Project(RawRoute raw, Layout layout, MapFrame? frame, Action<string> warn)
    {
        if (layout.Meaning == Layout.Kind.Metres || (layout.Meaning != Layout.Kind.Degrees && !Resemble(raw.Points)))
        {
            return raw with { Points = Array.ConvertAll(raw.Points, point => point * layout.Scale) };
        }

        raw = WithoutEmptyFixes(raw, warn);
        var first = raw.Points[0];
        var latitudeFirst = layout.Meaning != Layout.Kind.Degrees && Math.Abs(first.Y) > 90;
        if (layout.Meaning != Layout.Kind.Degrees && Math.Abs(first.X) <= 90 && Math.Abs(first.Y) <= 90)
        {
            throw new BadInputException(
                raw.Source,
                raw.Place(0),
                $"{first} is ambiguous: it looks like degrees, and either number may be the latitude. Name the columns lat and lon in a header line, or set {Layout.Setting} to \"lat,lon\", \"lon,lat\" or, for metres, \"x,y\"."
            );
        }

        var points = new Vec2[raw.Points.Length];
        double? meridian = null;
        for (var i = 0; i < points.Length; i++)
        {
            var (longitude, latitude) = latitudeFirst ? new Vec2(raw.Points[i].Y, raw.Points[i].X) : raw.Points[i];
            if (Math.Abs(latitude) > 85 || Math.Abs(longitude) > 360)
            {
                throw new BadInputException(
                    raw.Source,
                    raw.Place(i),
                    $"latitude {latitude}, longitude {longitude} is out of range. Are they swapped, or not in decimal degrees?"
                );
            }

            frame ??= new(TransverseMercator.UtmEpsgAt(latitude, Math.IEEERemainder(longitude, 360)), default);
            meridian ??= TransverseMercator.ForEpsg(frame.Epsg)!.MeridianDegrees;
            if (Math.Abs(Math.IEEERemainder(longitude - meridian.Value, 360)) > MaxFromMeridian)
            {
                throw new BadInputException(
                    raw.Source,
                    raw.Place(i),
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

        warn(
            $"{raw.Source}, {raw.Place(Array.IndexOf(raw.Points, default))}: 0, 0 means that the receiver had no fix. Such rows were left out ({raw.Points.Length - kept.Length} in all)."
        );
        T[]? Pick<T>(T[]? values) => values is null ? null : Array.ConvertAll(kept, i => values[i]);
        return new(raw.Source, Pick(raw.Points)!, Pick(raw.Lines)!, Pick(raw.Left), Pick(raw.Right));
    }
}
