using System.Globalization;
using System.Net;
using Tiller.Protocols.Ports;

namespace Tiller.Protocols.Tests;

public class ReceiveBufferTests
{
    [LinuxFact]
    public void What_was_granted_is_read_back_and_is_at_most_the_systems_limit()
    {
        var limit = int.Parse(File.ReadAllText("/proc/sys/net/core/rmem_max"), CultureInfo.InvariantCulture);
        using var modest = new UdpSource(new(IPAddress.Loopback, 0), wantedBufferBytes: 65_536);
        using var greedy = new UdpSource(new(IPAddress.Loopback, 0), wantedBufferBytes: int.MaxValue / 2);

        Assert.Equal((65_536, Math.Min(limit, int.MaxValue / 2)), (modest.BufferBytes, greedy.BufferBytes));
    }

    [Fact]
    public void Only_a_buffer_that_is_too_small_gets_advice()
    {
        Assert.Matches("208 KiB of the 2048 KiB .* sysctl", ReceiveBuffer.Advise(212_992));
        Assert.Null(ReceiveBuffer.Advise(UdpSource.WantedBufferBytes));
        Assert.Null(ReceiveBuffer.Advise(null));
    }
}
