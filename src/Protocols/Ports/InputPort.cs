using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Messages;

namespace Tiller.Protocols.Ports;

/// <summary>
/// One socket or serial port, with what decodes its data. It has no thread: a source actor calls <see cref="Read"/>
/// again and again.
/// </summary>
internal sealed class InputPort : IDisposable
{
    /// <summary>The most that a UDP datagram can hold.</summary>
    private const int MaxBytes = 1 << 16;

    private readonly Func<Datagram, string?> decode;
    private readonly byte[] buffer = new byte[MaxBytes];
    private IByteSource? source;
    private FreshReader? reader;

    /// <param name="name">What should arrive, in the user's words.</param>
    /// <param name="key">The key that sets the address.</param>
    /// <param name="address">Where it is.</param>
    /// <param name="journal">Is told when the device goes and returns. Its clock stamps the data.</param>
    /// <param name="decode">
    /// Takes what arrives, and names its form; null for what it drops, empty for a part of something.
    /// </param>
    /// <param name="waits">A device that is not there yet is waited for. Otherwise it must open now.</param>
    public InputPort(
        string name,
        string key,
        string address,
        EventJournal journal,
        Func<Datagram, string?> decode,
        bool waits = false
    )
    {
        Name = name;
        Key = key;
        Address = address;
        Journal = journal;
        this.decode = decode;
        try
        {
            var absence = "";
            source = waits ? SensorAddress.TryOpen(address, out absence) : SensorAddress.Open(address);
            if (source is null)
            {
                journal.Add("link", $"waiting for the {name} on {address} (set by {key}), which {absence}");
            }
            else
            {
                // From now on, so that what waits here until the first read is not taken for new.
                reader = new(source, () => Journal.Now);
            }
        }
        catch (BadInputException bad)
        {
            throw new BadInputException($"{bad.Message} (the {name}, set by {key})");
        }
    }

    public string Name { get; }

    public string Key { get; }

    public string Address { get; }

    public EventJournal Journal { get; }

    public bool IsOpen => source is not null;

    /// <summary>More data waits to be read.</summary>
    public bool HasMore => source?.HasMore == true;

    /// <summary>The receive buffer that the system granted; null unless this is an open socket.</summary>
    public int? ReceiveBufferBytes => (source as UdpSource)?.BufferBytes;

    public long Accepted { get; private set; }

    /// <summary>Short, long, damaged and foreign datagrams.</summary>
    public long Dropped { get; private set; }

    /// <summary>The form of the last that was accepted, such as "181 bytes".</summary>
    public string? Form { get; private set; }

    public byte[]? LastDropped { get; private set; }

    /// <summary>
    /// Opens the device if it is closed, waits a fraction of a second at most, and decodes what came.
    /// </summary>
    /// <exception cref="IOException">The device has gone.</exception>
    /// <exception cref="BadInputException">It is not back yet.</exception>
    public void Read()
    {
        if (source is null)
        {
            source = SensorAddress.Open(Address);
            Journal.Add("link", $"the {Name} on {Address} is back");
        }

        reader ??= new(source, () => Journal.Now);
        var count = reader.Read(buffer);
        if (count > 0)
        {
            Decode(new(Journal.Now, buffer[..count]));
        }
    }

    /// <summary>Lets go of a device that has failed, so that the next read opens it afresh.</summary>
    public void Close(string why)
    {
        reader = null;
        if (Interlocked.Exchange(ref source, null) is { } gone)
        {
            Journal.Add("link", $"the {Name} on {Address} has gone: {why}");
            try
            {
                gone.Dispose();
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                // The driver of an unplugged adapter may throw anything. The port must still be tried again.
            }
        }
    }

    /// <summary>For a LiDAR's port, whose bursts may not fit in a small buffer.</summary>
    public void WarnOfSmallBuffer()
    {
        if (ReceiveBuffer.Advise(ReceiveBufferBytes) is { } advice)
        {
            Journal.Add("link", advice);
        }
    }

    /// <summary>Sends down a serial line. While the cable is out, nothing.</summary>
    public void Write(byte[] bytes) => (source as SerialSource)?.TryWrite(bytes);

    public void Dispose() => source?.Dispose();

    private void Decode(Datagram datagram)
    {
        var form = decode(datagram);
        if (form is null)
        {
            LastDropped = datagram.Bytes;
            Dropped++;
        }
        else if (form.Length > 0)
        {
            Form = form;
            Accepted++;
        }
    }
}
