using Tiller.Core;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Protocols.Ports;

namespace Tiller.Host.Links;

/// <summary>One socket or serial port, read on a thread of its own and opened again whenever its device has gone.</summary>
internal sealed class InputPort : IDisposable
{
    private readonly Thread thread;
    private readonly Func<Datagram, string?> read;
    private readonly EventJournal journal;
    private IByteSource? source;
    private volatile bool stopping;

    /// <param name="name">What should arrive, in the user's words.</param>
    /// <param name="key">The key that sets the address.</param>
    /// <param name="address">Where it is.</param>
    /// <param name="journal">Is told when the device goes and returns. Its clock stamps the data.</param>
    /// <param name="read">Takes what arrives, and names its form; null for what it drops, empty for a part of something.</param>
    /// <param name="waits">A device that is not there yet is waited for. Otherwise it must open now.</param>
    public InputPort(
        string name, string key, string address, EventJournal journal, Func<Datagram, string?> read, bool waits = false)
    {
        (Name, Key, Address, this.journal, this.read) = (name, key, address, journal, read);
        try
        {
            var absence = "";
            source = waits ? SensorAddress.TryOpen(address, out absence) : SensorAddress.Open(address);
            if (source is null)
            {
                journal.Add("link", $"waiting for the {name} on {address} (set by {key}), which {absence}");
            }
        }
        catch (BadInputException bad)
        {
            throw new BadInputException($"{bad.Message} (the {name}, set by {key})");
        }

        thread = new(Listen) { Name = name, IsBackground = true };
        thread.Start();
    }

    public string Name { get; }

    public string Key { get; }

    public string Address { get; }

    public long Accepted { get; private set; }

    /// <summary>Short, long, damaged and foreign datagrams.</summary>
    public long Dropped { get; private set; }

    /// <summary>The form of the last that was accepted, such as "181 bytes".</summary>
    public string? Form { get; private set; }

    public byte[]? LastDropped { get; private set; }

    /// <summary>Sends down a serial line. While the cable is out, nothing.</summary>
    public void Write(byte[] bytes) => (source as SerialSource)?.TryWrite(bytes);

    public void Dispose()
    {
        stopping = true;
        thread.Join();
        source?.Dispose();
    }

    private void Listen()
    {
        var buffer = new byte[1 << 16];
        FreshReader? reader = null;
        while (!stopping)
        {
            try
            {
                if (source is null)
                {
                    source = SensorAddress.Open(Address);
                    journal.Add("link", $"the {Name} on {Address} is back");
                }

                reader ??= new(source, () => journal.Now);
                var count = reader.Read(buffer);
                if (count > 0)
                {
                    Count(new(journal.Now, buffer[..count]));
                }
            }
            catch (Exception error) when (error is IOException or BadInputException)
            {
                reader = null;
                if (Interlocked.Exchange(ref source, null) is { } gone)
                {
                    journal.Add("link", $"the {Name} on {Address} has gone: {error.Message}");
                    gone.Dispose();
                }

                Thread.Sleep(200);
            }
        }
    }

    private void Count(Datagram datagram)
    {
        switch (read(datagram))
        {
            case null:
                (Dropped, LastDropped) = (Dropped + 1, datagram.Bytes);
                break;
            case { Length: > 0 } form:
                (Accepted, Form) = (Accepted + 1, form);
                break;
        }
    }
}
