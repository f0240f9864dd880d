using Akka.Actor;

namespace Tiller.Cluster.Nodes;

/// <summary>A node's inbox in real time. It stops when only a new process can go on.</summary>
internal sealed class NodeActor : ReceiveActor, IWithTimers
{
    public NodeActor(ClusterNode node)
    {
        Receive<Poll>(_ => node.Router.Poll());
        Receive<Report>(_ =>
        {
            node.Router.Report();
            if (node.ReasonToRestart is not null)
            {
                Context.Stop(Self);
            }
        });
        ReceiveAny(node.Router.Receive);
    }

    public ITimerScheduler Timers { get; set; } = null!;

    protected override void PreStart()
    {
        Timers.StartPeriodicTimer(nameof(Poll), new Poll(), TimeSpan.FromSeconds(NodeRouter.PollPeriod));
        Timers.StartPeriodicTimer(
            nameof(Report),
            new Report(),
            TimeSpan.Zero,
            TimeSpan.FromSeconds(NodeRouter.ReportPeriod)
        );
    }

    private sealed record Poll;

    private sealed record Report;
}
