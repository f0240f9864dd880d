using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Tiller.Core;

namespace Tiller.Protocols.Ports;

/// <summary>Where a live sensor is: <c>udp://ADDRESS:PORT</c> to listen on, or <c>serial:PORT@BAUD</c>.</summary>
internal static class SensorAddress
{
    private const string Udp = "udp://";
    private const string Serial = "serial:";
    private const int DefaultBaud = 115_200;

    public static bool IsLive(string source) =>
        source.StartsWith(Udp, StringComparison.Ordinal) || source.StartsWith(Serial, StringComparison.Ordinal);

    public static IByteSource Open(string source) =>
        TryOpen(source, out var absence) ?? throw new BadInputException(source, absence);

    /// <param name="source">The address.</param>
    /// <param name="absence">Why there is nothing to open, if there is not.</param>
    /// <returns>Null for a serial adapter or a network address that is not there, but may appear later.</returns>
    /// <exception cref="BadInputException">The address is wrong in a way that waiting cannot fix.</exception>
    public static IByteSource? TryOpen(string source, out string absence)
    {
        absence = "";
        try
        {
            return source.StartsWith(Udp, StringComparison.Ordinal)
                ? new UdpSource(EndPointOf(source))
                : OpenSerial(source);
        }
        catch (Exception error)
            when (error is SocketException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            absence = $"cannot be opened: {error.GetBaseException().Message}";
            var mayAppear =
                error
                is IOException
                    or UnauthorizedAccessException
                    or SocketException { SocketErrorCode: SocketError.AddressNotAvailable };
            if (!mayAppear)
            {
                throw new BadInputException(source, absence);
            }

            return null;
        }
    }

    /// <summary>With no address it is loopback: listening to a network is the user's choice.</summary>
    public static IPEndPoint EndPointOf(string source)
    {
        if (source.StartsWith(Udp, StringComparison.Ordinal))
        {
            var text = source[Udp.Length..];
            var addressAndPort = text.StartsWith(':') ? $"127.0.0.1{text}" : text;
            if (IPEndPoint.TryParse(addressAndPort, out var endPoint) && endPoint.Port > 0)
            {
                return endPoint;
            }
        }

        throw new BadInputException(
            source,
            "write it as udp://ADDRESS:PORT, with an address of this PC, or 0.0.0.0 for all of them"
        );
    }

    private static SerialSource OpenSerial(string source) =>
        source[Serial.Length..].Split('@') switch
        {
            [var port] => new(port, DefaultBaud),
            [var port, var text] when int.TryParse(text, CultureInfo.InvariantCulture, out var baud) => new(port, baud),
            _ => throw new BadInputException(
                source,
                "write it as serial:PORT@BAUD, such as serial:/dev/ttyUSB0@115200 or serial:COM3@9600"
            ),
        };
}
