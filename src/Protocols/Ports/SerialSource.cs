using System.Globalization;
using System.IO.Ports;
using System.Net;
using System.Net.Sockets;

namespace Tiller.Protocols.Ports;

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
        catch (Exception error)
            when (error is InvalidOperationException or UnauthorizedAccessException or OperationCanceledException)
        {
            throw new IOException(error.Message, error);
        }
    }

    /// <summary>
    /// A frame that cannot be sent now is of no use later. The reader is the one that notices a lost device.
    /// </summary>
    public bool TryWrite(byte[] bytes)
    {
        try
        {
            port.Write(bytes, 0, bytes.Length);
            return true;
        }
        catch (Exception error)
            when (error
                    is IOException
                        or TimeoutException
                        or InvalidOperationException
                        or UnauthorizedAccessException
                        or OperationCanceledException
            )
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
