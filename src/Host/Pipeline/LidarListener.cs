using Tiller.Core.Messages;
using Tiller.Sensors.Live;

namespace Tiller.Host.Pipeline;

/// <summary>Stamps a LiDAR's datagrams as they arrive, and hands on together those that came together.</summary>
internal sealed class LidarListener : IDisposable
{
    /// <summary>A read waits less than this, in seconds. If one took longer, the process was frozen.</summary>
    private const double MaxRead = 0.25;

    private const int MaxBatch = 64;
    private readonly IByteSource source;
    private readonly Thread thread;
    private volatile bool stopping;

    public LidarListener(IByteSource source, IClock clock, Action<LidarPackets> deliver)
    {
        this.source = source;
        thread = new(() => Listen(clock, deliver)) { Name = "lidar", IsBackground = true };
        thread.Start();
    }

    public void Dispose()
    {
        stopping = true;
        thread.Join();
        source.Dispose();
    }

    private void Listen(IClock clock, Action<LidarPackets> deliver)
    {
        var (buffer, batch, before) = (new byte[1 << 16], new List<Datagram>(), clock.Now);
        while (!stopping)
        {
            var count = source.Read(buffer);
            if (clock.Now - before > MaxRead)
            {
                // What waited in the socket meanwhile is old, and would be stamped as new.
                while (source.HasMore)
                {
                    source.Read(buffer);
                }

                batch.Clear();
            }
            else if (count > 0)
            {
                batch.Add(new(clock.Now, buffer[..count]));
            }

            before = clock.Now;
            if (batch.Count == MaxBatch || (batch.Count > 0 && !source.HasMore))
            {
                deliver(new([.. batch]));
                batch.Clear();
            }
        }
    }
}
