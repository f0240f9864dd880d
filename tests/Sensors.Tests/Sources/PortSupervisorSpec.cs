using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Tiller.Core.Events;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Sensors.Sources;

namespace Tiller.Sensors.Tests.Sources;

public sealed class PortSupervisorSpec() : TestKit("akka.test.single-expect-default = 30s, akka.loglevel = OFF")
{
    [Fact]
    public async Task A_decoder_that_throws_costs_one_datagram_and_is_an_event()
    {
        var at = new IPEndPoint(IPAddress.Loopback, Ports.Free());
        var journal = new EventJournal(new SteppedClock());
        using var port = new InputPort("GPS", "a key", $"udp://{at}", journal, datagram =>
        {
            TestActor.Tell(datagram.Bytes is [0] ? throw new FormatException("a zero") : (int)datagram.Bytes[0]);
            return "a byte";
        });
        var supervisor = Sys.ActorOf(Props.Create(() => new PortSupervisor(port)));
        using var sender = new UdpClient();

        foreach (var value in new byte[] { 1, 0, 2, 0, 0, 3 })
        {
            await sender.SendAsync(new[] { value }, at);
        }

        Assert.Equal([1, 2, 3], ReceiveN(3));
        Assert.Equal("the reader of the GPS threw (a zero), and was restarted", Assert.Single(journal.Snapshot()).Text);
        Assert.True(await supervisor.GracefulStop(TimeSpan.FromSeconds(30)));
    }
}
