using Akka.Actor;
using Tiller.Cluster.Nodes;

namespace Tiller.Cluster.Processes;

/// <summary>
/// The way to a node's actor, which keeps what comes before that has started. Any thread may call it.
/// </summary>
internal sealed class NodeInbox
{
    private readonly Lock mutex = new();
    private readonly List<object> early = [];
    private IActorRef? actor;

    public void Post(object message)
    {
        lock (mutex)
        {
            if (actor is null)
            {
                early.Add(message);
            }
            else
            {
                actor.Tell(message, ActorRefs.NoSender);
            }
        }
    }

    /// <returns>A task that completes if the actor stops. Only a new process mends that.</returns>
    public Task Open(ClusterNode node)
    {
        lock (mutex)
        {
            actor = node.Stack.Actors.ActorOf(
                Props.Create(() => new NodeActor(node)).WithDispatcher("stage-dispatcher"),
                "node"
            );
            early.ForEach(Post);
            early.Clear();
            return actor.WatchAsync();
        }
    }
}
