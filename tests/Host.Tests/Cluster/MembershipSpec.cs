using System.Net;
using System.Net.Sockets;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Cluster;
using Tiller.Cluster.Members;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Timing;
using Tiller.Host.Settings;

namespace Tiller.Host.Tests.Cluster;

/// <summary>Real Akka clusters on loopback, with no stages. The spec plays the gateway.</summary>
public sealed class MembershipSpec() : TestKit("akka.test.single-expect-default = 60s, akka.loglevel = OFF")
{
    private const string NoCluster = "";

    private readonly int[] ports = [Ports.Free(), Ports.Free(), Ports.Free()];
    private readonly List<ActorSystem> systems = [];

    [Fact]
    public async Task Any_node_may_found_the_cluster_and_the_others_go_on_without_it()
    {
        var views = ports.Select((_, i) => new CommanderView($"n{i}", new SteppedClock())).ToArray();
        var peers = new string[ports.Length];
        void Follow(int commander)
        {
            foreach (var view in views)
            {
                view.Heard(new GatewayBeat(commander, $"n{commander}", default));
                view.Heard($"n{commander}", new CommanderClaim(10 - commander));
            }
        }

        void Start(int i) =>
            Join(i, views[i], "", message =>
                peers[i] = message is PeersChanged change
                    ? string.Join(' ', change.Peers.Select(peer => peer.Name).Order())
                    : peers[i]
            );

        Follow(2);
        Start(2);
        await AwaitConditionAsync(() => Akka.Cluster.Cluster.Get(systems[0]).State.Members.Count == 1);
        Start(0);
        Start(1);
        await AwaitAssertAsync(() => Assert.Equal(["n1 n2", "n0 n2", "n0 n1"], peers));

        Follow(1);
        ((ExtendedActorSystem)systems[0]).Abort();

        await AwaitAssertAsync(() => Assert.Equal(["n1", "n0"], peers[..2]));
    }

    /// <summary>Akka would take that for a fault of its own, and leave the cluster.</summary>
    [Fact]
    public async Task A_peer_that_dies_in_a_TLS_handshake_costs_nobody_else_its_place()
    {
        using var folder = new TempFolder();
        Certificates.Make(folder.Root, ["n0"]);
        using var dying = new TcpListener(IPAddress.Loopback, ports[1]);
        dying.Start();
        var view = new CommanderView("n0", new SteppedClock());
        view.Heard(new GatewayBeat(1, "n0", default));
        var keys = folder.Root.Replace('\\', '/');
        var system = Join(
            0,
            view,
            $$"""tiller.cluster { certificate = "{{keys}}/n0.pfx", authority = "{{keys}}/authority.crt" }""",
            _ => { }
        );
        var cluster = Akka.Cluster.Cluster.Get(system);
        await AwaitConditionAsync(() => cluster.SelfMember.Status == Akka.Cluster.MemberStatus.Up);

        for (var i = 0; i < 4; i++)
        {
            using var connection = await dying.AcceptSocketAsync().WaitAsync(TimeSpan.FromSeconds(30));
            await connection.ReceiveAsync(new byte[1]);
        }

        Assert.Equal(Akka.Cluster.MemberStatus.Up, cluster.SelfMember.Status);
    }

    [Theory]
    [InlineData("a", true, "b", false, (int)Reaction.Answer)]
    [InlineData("a", false, "b", true, (int)Reaction.Leave)]
    [InlineData("a", false, "b", false, (int)Reaction.Answer)]
    [InlineData("b", false, "a", false, (int)Reaction.Leave)]
    [InlineData("a", true, "b", true, (int)Reaction.None)]
    [InlineData(NoCluster, true, "b", false, (int)Reaction.Join)]
    [InlineData(NoCluster, false, NoCluster, false, (int)Reaction.None)]
    public void Two_clusters_merge_into_the_commanders_or_else_the_lowest(
        string own,
        bool hasCommander,
        string other,
        bool otherHasCommander,
        int expected
    ) =>
        Assert.Equal(
            (Reaction)expected,
            new ClusterFinder(0, true, true).Hear(
                Announcement(own, hasCommander),
                Announcement(other, otherHasCommander),
                now: 0
            )
        );

    [Theory]
    [InlineData("tiller.node.port = 2552", "For a second control node, set tiller.cluster.gateway-host")]
    [InlineData("tiller.cluster.gateway-host = localhost", "needs the nodes' addresses")]
    [InlineData("tiller.cluster.nodes = [\"a b\"]", "not a host or host:port")]
    [InlineData("tiller.cluster.nodes = [\"localhost:70000\"]", "not a host or host:port")]
    [InlineData("tiller.cluster.nodes = [\"10.77.0.2\"]", "mutual TLS")]
    [InlineData(
        "tiller { node.gateway = on, cluster { gateway-host = localhost, nodes = [localhost] } }",
        "the gateway is"
    )]
    public void A_deployment_that_cannot_work_is_refused(string hocon, string expected)
    {
        var settings = SettingsLoader.Load([ConfigSource.FromText("the test", hocon)]);

        Assert.Contains(expected, Assert.Throws<BadInputException>(() => new Deployment(settings.Config)).Message);
    }

    protected override void AfterAll()
    {
        systems.ForEach(system => ((ExtendedActorSystem)system).Abort());
        base.AfterAll();
    }

    private ActorSystem Join(int node, CommanderView view, string more, Action<object> deliver)
    {
        var seeds = string.Join(", ", ports.Select(port => $"\"127.0.0.1:{port}\""));
        var hocon = $$"""
            tiller.node { name = n{{node}}, port = {{ports[node]}} }
            tiller.cluster { nodes = [{{seeds}}], gateway-host = "127.0.0.1" }
            {{more}}
            """;
        var setup = WireTests.SystemSetupFor(SettingsLoader.Load([ConfigSource.FromText("the test", hocon)]));
        var system = setup.Start(view, NullLoggerFactory.Instance);
        systems.Add(system);
        var membership = new Membership(setup.Seeds, view, deliver, _ => { });
        system.ActorOf(Props.Create(() => new MembershipActor(membership)), MembershipActor.ActorName);
        return system;
    }

    private static ClusterAnnouncement Announcement(string lowestMember, bool hasCommander) =>
        new("", lowestMember == NoCluster ? null : lowestMember, hasCommander);
}
