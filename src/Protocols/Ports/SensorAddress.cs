using System.Globalization;
using System.IO.Ports;
using System.Net;
using System.Net.Sockets;
using Tiller.Core;

namespace Tiller.Protocols.Ports;

/// <summary>Where a live sensor is: <c>udp://ADDRESS:PORT</c> to listen on, or <c>serial:PORT@BAUD</c>.</summary>
internal static class SensorAddress
{
    private const string Udp = "udp://",
        Serial = "serial:";

    public static bool IsLive(string source) =>
        source.StartsWith(Udp, StringComparison.Ordinal) || source.StartsWith(Serial, StringComparison.Ordinal);

    public static IByteSource Open(string source) =>
        TryOpen(source, out var absence) ?? throw new BadInputException(source, absence);

    /// <param name="source">The address.</param>
    /// <param name="absence">Why there is nothing to open, if there is not.</param>
    /// <returns>Null for a serial adapter or a network address that is not there, and may yet come.</returns>
    /// <exception cref="BadInputException">The address is wrong in a way that waiting cannot mend.</exception>
    public static IByteSource? TryOpen(string source, out string absence)
    {
        absence = "";
        try
        {
            return source.StartsWith(Udp, StringComparison.Ordinal)
                ? new UdpSource(EndPointOf(source))
                : SerialOf(source);
        }
        catch (Exception error)
            when (error is SocketException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            absence = $"cannot be opened: {error.GetBaseException().Message}";
            var mayCome =
                error
                is IOException
                    or UnauthorizedAccessException
                    or SocketException { SocketErrorCode: SocketError.AddressNotAvailable };
            return mayCome ? null : throw new BadInputException(source, absence);
        }
    }

    /// <summary>With no address it is loopback: listening to a network is the user's choice.</summary>
    public static IPEndPoint EndPointOf(string source) =>
        source.StartsWith(Udp, StringComparison.Ordinal)
        && IPEndPoint.TryParse(
            source[Udp.Length..] is [':', ..] port ? $"127.0.0.1{port}" : source[Udp.Length..],
            out var at
        )
        && at.Port > 0
            ? at
            : throw new BadInputException(
                source,
                "write it as udp://ADDRESS:PORT, with an address of this PC, or 0.0.0.0 for all of them"
            );

    private static SerialSource SerialOf(string source) =>
        source[Serial.Length..].Split('@') switch
        {
            [var port] => new(port, 115_200),
            [var port, var text] when int.TryParse(text, CultureInfo.InvariantCulture, out var baud) => new(port, baud),
            _ => throw new BadInputException(
                source,
                "write it as serial:PORT@BAUD, such as serial:/dev/ttyUSB0@115200 or serial:COM3@9600"
            ),
        };
}
