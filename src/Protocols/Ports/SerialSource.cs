using System.IO.Ports;

namespace Tiller.Protocols.Ports;

internal sealed class SerialSource : IByteSource
{
    /// <summary>Short, so that a reader soon notices that it should stop.</summary>
    private const int ReadTimeoutMilliseconds = 100;

    /// <summary>Less than one control period, so that a blocked write does not delay the next frame.</summary>
    private const int WriteTimeoutMilliseconds = 15;

    private readonly SerialPort port;

    public SerialSource(string name, int baud)
    {
        port = new(name, baud) { ReadTimeout = ReadTimeoutMilliseconds, WriteTimeout = WriteTimeoutMilliseconds };
        port.Open();
        RaiseControlLines();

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
            // Some drivers only time out after their device has gone. Reading this property then throws.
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

    /// <summary>
    /// .NET leaves DTR and RTS off, and some USB devices send nothing until they are on. They are raised only after
    /// opening, which would otherwise fail on a port that has no such lines, such as a pseudo-terminal.
    /// </summary>
    private void RaiseControlLines()
    {
        try
        {
            port.DtrEnable = true;
            port.RtsEnable = true;
        }
        catch (IOException)
        {
            // A device without the lines does not wait for them.
        }
    }
}
