using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;

namespace Tiller.Host.Pipeline;

/// <summary>Stamps a LiDAR's datagrams as they arrive, and hands on together those that came together.</summary>
internal sealed class LidarListener : IDisposable
{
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
        var buffer = new byte[1 << 16];
        var batch = new List<Datagram>();
        var reader = new FreshReader(source, () => clock.Now);
        while (!stopping)
        {
            var count = reader.Read(buffer);
            if (count > 0)
            {
                batch.Add(new(clock.Now, buffer[..count]));
            }

            if (batch.Count == MaxBatch || (batch.Count > 0 && !source.HasMore))
            {
                deliver(new([.. batch]));
                batch.Clear();
            }
        }
    }
}
