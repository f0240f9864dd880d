using System.Text;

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
}
