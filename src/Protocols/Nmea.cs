using System.Text;
using static System.FormattableString;

namespace Tiller.Protocols;

/// <summary>The envelope of an NMEA 0183 sentence: $body*checksum.</summary>
internal static class Nmea
{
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
        $"{DegreesAndMinutes(latitudeDegrees, 2, "NS")},{DegreesAndMinutes(longitudeDegrees, 3, "EW")}";

    private static string DegreesAndMinutes(double degrees, int digits, string hemispheres)
    {
        // Rounded before it is split, or 59.999999999 minutes would print as 60.
        var minutes = Math.Round(Math.Abs(degrees) * 60, 8);
        var whole = Invariant($"{(int)(minutes / 60)}").PadLeft(digits, '0');
        return Invariant($"{whole}{minutes % 60:00.00000000},{hemispheres[degrees < 0 ? 1 : 0]}");
    }
}
