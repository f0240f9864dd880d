using System.Globalization;
using System.IO.Ports;
using System.Net;
using System.Net.Sockets;
using Tiller.Core;

namespace Tiller.Sensors.Live;

/// <summary>A socket or a serial port that bytes come from.</summary>
internal interface IByteSource : IDisposable
{
    /// <summary>A read would return at once.</summary>
    bool HasMore { get; }

    /// <summary>Waits a fraction of a second at most, so that a caller can be told to stop.</summary>
    /// <returns>How many bytes came: one datagram, what the port held, or none.</returns>
    /// <exception cref="IOException">The device has gone.</exception>
    int Read(byte[] buffer);
}

/// <summary>Where a live sensor is: <c>udp://ADDRESS:PORT</c> to listen on, or <c>serial:PORT@BAUD</c>.</summary>
internal static class SensorAddress
{
    private const string Udp = "udp://", Serial = "serial:";

    public static bool IsLive(string source) => source.StartsWith(Udp, StringComparison.Ordinal) || source.StartsWith(Serial, StringComparison.Ordinal);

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
            return source.StartsWith(Udp, StringComparison.Ordinal) ? new UdpSource(EndPointOf(source)) : SerialOf(source);
        }
        catch (Exception error) when (error is SocketException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            absence = $"cannot be opened: {error.GetBaseException().Message}";
            var mayCome = error is IOException or UnauthorizedAccessException
                or SocketException { SocketErrorCode: SocketError.AddressNotAvailable };
            return mayCome ? null : throw new BadInputException(source, absence);
        }
    }

    /// <summary>With no address it is loopback: listening to a network is the user's choice.</summary>
    public static IPEndPoint EndPointOf(string source) =>
        source.StartsWith(Udp, StringComparison.Ordinal) && IPEndPoint.TryParse(source[Udp.Length..] is [':', ..] port ? $"127.0.0.1{port}" : source[Udp.Length..], out var at) && at.Port > 0
            ? at
            : throw new BadInputException(source, "write it as udp://ADDRESS:PORT, with an address of this PC, or 0.0.0.0 for all of them");

    private static SerialSource SerialOf(string source) => source[Serial.Length..].Split('@') switch
    {
        [var port] => new(port, 115_200),
        [var port, var text] when int.TryParse(text, CultureInfo.InvariantCulture, out var baud) => new(port, baud),
        _ => throw new BadInputException(source, "write it as serial:PORT@BAUD, such as serial:/dev/ttyUSB0@115200 or serial:COM3@9600"),
    };
}

internal sealed class UdpSource : IByteSource
{
    private readonly Socket socket;

    public UdpSource(IPEndPoint at)
    {
        // Room for a few whole turns, which a simulator sends in one burst.
        socket = new(at.AddressFamily, SocketType.Dgram, ProtocolType.Udp) { ReceiveBufferSize = 2 << 20 };
        try
        {
            socket.Bind(at);
        }
        catch (SocketException)
        {
            socket.Dispose();
            throw;
        }
    }

    public bool HasMore => socket.Available > 0;

    public int Read(byte[] buffer) =>
        socket.Poll(TimeSpan.FromMilliseconds(100), SelectMode.SelectRead) && socket.Receive(buffer, SocketFlags.None, out var error) is var count
            && error == SocketError.Success ? count : 0;

    public void Dispose() => socket.Dispose();
}

internal sealed class SerialSource : IByteSource
{
    private readonly SerialPort port;

    public SerialSource(string name, int baud)
    {
        port = new(name, baud) { ReadTimeout = 100, WriteTimeout = 15 };
        port.Open();

        // What waited in the port is old, and would be stamped as new.
        port.DiscardInBuffer();
    }

    public bool HasMore
    {
        get
        {
            try
            {
                return port.BytesToRead > 0;
            }
            catch (Exception error) when (error is InvalidOperationException or UnauthorizedAccessException)
            {
                throw new IOException(error.Message, error);
            }
        }
    }

    public int Read(byte[] buffer)
    {
        try
        {
            return port.Read(buffer, 0, buffer.Length);
        }
        catch (TimeoutException)
        {
            // Some drivers go on timing out after their device has gone, but cannot say how much they hold.
            _ = port.BytesToRead;
            return 0;
        }
        catch (Exception error) when (error is InvalidOperationException or UnauthorizedAccessException or OperationCanceledException)
        {
            throw new IOException(error.Message, error);
        }
    }

    /// <summary>A frame that cannot be sent now is of no use later. The reader is the one that notices a lost device.</summary>
    public bool TryWrite(byte[] bytes)
    {
        try
        {
            port.Write(bytes, 0, bytes.Length);
            return true;
        }
        catch (Exception error) when (error is IOException or TimeoutException or InvalidOperationException or UnauthorizedAccessException or OperationCanceledException)
        {
            return false;
        }
    }

    public void Dispose()
    {
        // The port would flush its stream first, and wait for ever for a frame that was sent to a device that has gone.
        if (port.IsOpen)
        {
            port.BaseStream.Dispose();
        }

        port.Dispose();
    }
}
