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
    /// <summary>A minute of latitude is a nautical mile.</summary>
    private const double MetresPerMinute = 1852;

    // The first field is the address: two letters for the talker, and three for the kind.
    private const int TalkerLength = 2;
    private const int AddressLength = 5;

    // The indices of the fields. A position is four fields: latitude, N or S, longitude, E or W.
    private const int TimeField = 1;
    private const int GgaPositionField = 2;
    private const int GgaQualityField = 6;
    private const int GgaHdopField = 8;
    private const int RmcStatusField = 2;
    private const int RmcPositionField = 3;
    private const int RmcLastPositionField = 6;
    private const int RmcModeField = 12;
    private const int GstLatitudeErrorField = 6;
    private const int GstLongitudeErrorField = 7;

    /// <summary>Null unless the receiver has a fix.</summary>
    public NmeaPosition? Position { get; private init; }

    /// <summary>GGA only.</summary>
    public GgaQuality? Quality { get; private init; }

    /// <summary>GGA only: the horizontal dilution of precision.</summary>
    public double? Hdop { get; private init; }

    /// <summary>GST only: the larger of the latitude and longitude errors, in metres.</summary>
    public double? Sigma { get; private init; }

    /// <param name="body">The text between $ and *.</param>
    /// <returns>Null for a sentence of another kind, or with too few fields.</returns>
    public static NmeaSentence? Parse(ReadOnlySpan<byte> body)
    {
        // An address that starts with P is proprietary: Garmin's PGRMC is not an RMC.
        if (body.Length <= AddressLength || body[0] == 'P' || body[AddressLength] != ',')
        {
            return null;
        }

        var fields = Encoding.ASCII.GetString(body).Split(',');
        var kind = fields[0][Math.Min(TalkerLength, fields[0].Length)..];
        return kind switch
        {
            "GGA" when fields.Length > GgaHdopField => ParseGga(fields),
            "RMC" when fields.Length > RmcLastPositionField => ParseRmc(fields),
            "GST" when fields.Length > GstLongitudeErrorField => ParseGst(fields),
            _ => null,
        };
    }

    private static NmeaSentence ParseGga(string[] fields)
    {
        var quality = (GgaQuality?)ParseNumber(fields[GgaQualityField]);
        var isMeasured =
            quality is not (null or GgaQuality.NoFix or GgaQuality.DeadReckoning or GgaQuality.ManualInput);
        return new(NmeaKind.Gga, ParseTime(fields[TimeField]))
        {
            Position = isMeasured ? ParsePosition(fields.AsSpan(GgaPositionField)) : null,
            Quality = quality,
            Hdop = ParseNumber(fields[GgaHdopField]),
        };
    }

    private static NmeaSentence ParseRmc(string[] fields)
    {
        // Status A is valid. The modes N, E and M are no fix, dead reckoning and manual input. Old receivers have none.
        var mode = fields.ElementAtOrDefault(RmcModeField);
        var isMeasured = fields[RmcStatusField] == "A" && mode is not ("N" or "E" or "M");
        return new(NmeaKind.Rmc, ParseTime(fields[TimeField]))
        {
            Position = isMeasured ? ParsePosition(fields.AsSpan(RmcPositionField)) : null,
        };
    }

    private static NmeaSentence ParseGst(string[] fields)
    {
        var north = ParseNumber(fields[GstLatitudeErrorField]);
        var east = ParseNumber(fields[GstLongitudeErrorField]);
        return new(NmeaKind.Gst, ParseTime(fields[TimeField]))
        {
            Sigma = north.HasValue && east.HasValue ? Math.Max(north.Value, east.Value) : null,
        };
    }

    private static NmeaPosition? ParsePosition(ReadOnlySpan<string> fields)
    {
        if (
            ParseDegrees(fields[0], fields[1], "N", "S", limit: 90) is not { } latitude
            || ParseDegrees(fields[2], fields[3], "E", "W", limit: 180) is not { } longitude
        )
        {
            return null;
        }

        // Some receivers, and MORAI in a tunnel, flag latitude and longitude 0 as valid.
        if (latitude == 0 && longitude == 0)
        {
            return null;
        }

        var decimals = Math.Max(CountDecimals(fields[0]), CountDecimals(fields[2]));
        return new(latitude, longitude, MetresPerMinute * Math.Pow(10, -decimals));
    }

    private static int CountDecimals(string number)
    {
        var point = number.IndexOf('.');
        return point < 0 ? 0 : number.Length - point - 1;
    }

    /// <param name="number">In the form dddmm.mmmm.</param>
    private static double? ParseDegrees(
        string number,
        string hemisphere,
        string positive,
        string negative,
        double limit
    )
    {
        if (ParseNumber(number) is not { } value || (hemisphere != positive && hemisphere != negative))
        {
            return null;
        }

        var minutes = value % 100;
        var degrees = Math.Floor(value / 100) + minutes / 60;
        if (minutes > 60 || degrees > limit)
        {
            return null;
        }

        return hemisphere == positive ? degrees : -degrees;
    }

    /// <param name="field">In the form hhmmss.ss.</param>
    private static double? ParseTime(string field)
    {
        const double EndOfDay = 24_00_00;
        if (ParseNumber(field) is not { } value || value >= EndOfDay)
        {
            return null;
        }

        var hours = Math.Floor(value / 10000);
        var minutes = Math.Floor(value / 100) % 100;
        var seconds = value % 100;
        return hours * 3600 + minutes * 60 + seconds;
    }

    /// <summary>A sign is not allowed, so the result is never negative.</summary>
    private static double? ParseNumber(string field)
    {
        var isNumber = double.TryParse(
            field,
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out var value
        );
        return isNumber && double.IsFinite(value) ? value : null;
    }
}
