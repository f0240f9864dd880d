using Tiller.Protocols.Ports;

namespace Tiller.Protocols.Tests;

public sealed class SerialSourceTests
{
    [LinuxFact]
    public async Task A_port_closes_although_a_frame_was_sent_after_its_cable_was_pulled()
    {
        var cable = new PseudoTerminal();
        var source = new SerialSource(cable.Port, 115_200);
        cable.Dispose();
        Assert.Throws<IOException>(() =>
        {
            for (var i = 0; i < 100; i++)
            {
                source.Read(new byte[16]);
            }
        });

        for (var i = 0; i < 5; i++)
        {
            Assert.False(source.TryWrite([1, 2, 3]));
        }

        await Task.Run(source.Dispose).WaitAsync(TimeSpan.FromSeconds(20));
    }
}
