using System.Globalization;
using System.Text;

namespace Tiller.Protocols;

[Flags]
internal enum NmeaKind
{
    Gga = 1,
    Rmc = 2,
    Gst = 4,
}

/// <param name="Resolution">What the last digit of the latitude is worth, in metres.</param>
internal readonly record struct NmeaPosition(double LatitudeDegrees, double LongitudeDegrees, double Resolution);

/// <summary>
/// What Tiller reads of a GGA, RMC or GST sentence from any talker. A blank or malformed field is null.
/// </summary>
/// <param name="TimeOfDay">Seconds since midnight UTC.</param>
internal sealed record NmeaSentence(NmeaKind Kind, double? TimeOfDay)
{
    private const double MetresPerMinute = 1852;

    /// <summary>Null unless the receiver has a fix.</summary>
    public NmeaPosition? Position { get; private init; }

    /// <summary>GGA: 1 stand-alone, 2 differential, 4 RTK fixed, 5 RTK float.</summary>
    public int? Quality { get; private init; }

    public double? Hdop { get; private init; }

    /// <summary>GST: the larger of the latitude and longitude errors, in metres.</summary>
    public double? Sigma { get; private init; }

    /// <param name="body">The text between $ and *.</param>
    /// <returns>Null for a sentence of another kind, or with too few fields.</returns>
    public static NmeaSentence? Parse(ReadOnlySpan<byte> body)
    {
        // A name that starts with P is a maker's own: Garmin's PGRMC is no RMC.
        if (body.Length < 6 || body[0] == 'P' || body[5] != ',')
        {
            return null;
        }

        var fields = Encoding.ASCII.GetString(body).Split(',');
        return fields[0][Math.Min(2, fields[0].Length)..] switch
        {
            "GGA" when fields.Length > 8 => Gga(fields),
            "RMC" when fields.Length > 6 => Rmc(fields),
            "GST" when fields.Length > 7 => new(NmeaKind.Gst, Time(fields[1]))
            {
                Sigma = (Number(fields[6]), Number(fields[7])) is ({ } north, { } east) ? Math.Max(north, east) : null,
            },
            _ => null,
        };
    }

    private static NmeaSentence Gga(string[] fields)
    {
        // Qualities 6 and 7 are the receiver's own dead reckoning and a position that was typed in.
        var quality = (int?)Number(fields[6]);
        return new(NmeaKind.Gga, Time(fields[1]))
        {
            Position = quality is > 0 and not (6 or 7) ? Place(fields.AsSpan(2, 4)) : null,
            Quality = quality,
            Hdop = Number(fields[8]),
        };
    }

    private static NmeaSentence Rmc(string[] fields) =>
        new(NmeaKind.Rmc, Time(fields[1]))
        {
            Position =
                fields[2] == "A" && fields.ElementAtOrDefault(12) is not ("N" or "E" or "M")
                    ? Place(fields.AsSpan(3, 4))
                    : null,
        };

    private static NmeaPosition? Place(ReadOnlySpan<string> fields)
    {
        // Some receivers, and MORAI in a tunnel, flag latitude and longitude 0 as valid.
        if (
            Degrees(fields[0], fields[1], "N", "S", 90) is not { } latitude
            || Degrees(fields[2], fields[3], "E", "W", 180) is not { } longitude
            || (latitude == 0 && longitude == 0)
        )
        {
            return null;
        }

        return new(
            latitude,
            longitude,
            MetresPerMinute * Math.Pow(10, -Math.Max(Decimals(fields[0]), Decimals(fields[2])))
        );
    }

    private static int Decimals(string number) =>
        number.IndexOf('.') is >= 0 and var point ? number.Length - point - 1 : 0;

    private static double? Degrees(string number, string side, string positive, string negative, double limit)
    {
        if (Number(number) is not { } value || value % 100 > 60 || (side != positive && side != negative))
        {
            return null;
        }

        var degrees = Math.Floor(value / 100) + value % 100 / 60;
        return degrees > limit ? null
            : side == positive ? degrees
            : -degrees;
    }

    private static double? Time(string field) =>
        Number(field) is < 240000 and var time
            ? Math.Floor(time / 10000) * 3600 + Math.Floor(time / 100) % 100 * 60 + time % 100
            : null;

    private static double? Number(string field) =>
        double.TryParse(field, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
            : null;
}
