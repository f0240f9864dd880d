using System.Text;
using static System.FormattableString;

namespace Tiller.Protocols;

/// <summary>The framing of an NMEA 0183 sentence: $body*checksum.</summary>
internal static class Nmea
{
    /// <summary>Resolves 0.02 mm. It must match the format in <see cref="DegreesAndMinutes"/>.</summary>
    private const int MinuteDecimals = 8;

    /// <param name="body">Everything between the $ and the *.</param>
    public static byte Checksum(ReadOnlySpan<byte> body)
    {
        byte checksum = 0;
        foreach (var value in body)
        {
            checksum ^= value;
        }

        return checksum;
    }

    /// <summary>A whole line, with its CR LF.</summary>
    public static string Sentence(string body) => $"${body}*{Checksum(Encoding.ASCII.GetBytes(body)):X2}\r\n";

    /// <summary>The four fields that give a position in a GGA or RMC sentence.</summary>
    public static string Position(double latitudeDegrees, double longitudeDegrees) =>
        $"{DegreesAndMinutes(latitudeDegrees, digits: 2, "NS")},{DegreesAndMinutes(longitudeDegrees, digits: 3, "EW")}";

    private static string DegreesAndMinutes(double degrees, int digits, string hemispheres)
    {
        // Rounded before it is split, or 59.999999999 minutes would print as 60.
        var minutes = Math.Round(Math.Abs(degrees) * 60, MinuteDecimals);
        var wholeDegrees = Invariant($"{(int)(minutes / 60)}").PadLeft(digits, '0');
        var hemisphere = degrees < 0 ? hemispheres[1] : hemispheres[0];
        return Invariant($"{wholeDegrees}{minutes % 60:00.00000000},{hemisphere}");
    }
}
