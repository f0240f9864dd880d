using System.Threading.Channels;
using Akka;
using Akka.Streams;
using Akka.Streams.Dsl;
using Tiller.Core.Timing;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Graph;

/// <summary>
/// Builds the table's Akka.Streams graph, the same in every mode. Each topic is a merge and a broadcast, and each
/// subscription is an edge from that broadcast to a stage:
/// <code>
/// inlet ─► partition ─► merge ─► broadcast ─► merge ─► stage ─► the merge of its output topic
///                        (a topic)    └─► end      (a stage)
/// </code>
/// Every topic also leads to the one end, so a failure anywhere shows there.
/// </summary>
internal sealed class DrivingGraph(StageTable table, IClock clock)
{
    /// <summary>Several seconds of all sensors. It fills only if the graph's own thread is starved.</summary>
    private const int InletCapacity = 4096;

    private readonly RunOrder order = clock.IsStepped ? new LockStepOrder() : new RunOrder();
    private readonly Channel<Delivery> inlet = Channel.CreateBounded<Delivery>(
        new BoundedChannelOptions(InletCapacity)
        {
            FullMode = BoundedChannelFullMode.DropOldest,
            SingleReader = true,
            AllowSynchronousContinuations = true,
        }
    );

    /// <summary>The stages that run in this process.</summary>
    public required IReadOnlyDictionary<StageRow, StageBinding> Stages { get; init; }

    /// <summary>Sees each output of a stage, and says whether it is to go straight to the subscribers here.</summary>
    public required Func<Topic, object, bool> Produced { get; init; }

    /// <summary>Sees each message just before its subscribers do.</summary>
    public required Action<Topic, object> Delivering { get; init; }

    /// <summary>In lock-step, completes when all that follows from the messages so far has happened.</summary>
    public Task Idle => order.Idle;

    /// <summary>Hands in a message from outside, and returns at once. Any thread may call it.</summary>
    public void Publish(Topic topic, object message)
    {
        order.AddInFlight(1);
        inlet.Writer.TryWrite(new(topic, message));
    }

    /// <param name="materializer">Of the stages' actor system.</param>
    /// <param name="ended">Is told when the graph ends, with the cause if there is one.</param>
    public void Run(IMaterializer materializer, Action<Exception?> ended)
    {
        var end = Sink.ForEach<Delivery>(_ => order.AddInFlight(-1));
        var running = RunnableGraph.FromGraph(GraphDsl.Create(end, Connect)).Run(materializer);
        running.ContinueWith(
            task =>
            {
                try
                {
                    ended(task.Exception?.GetBaseException());
                }
                finally
                {
                    order.Abandon();
                }
            },
            TaskScheduler.Default
        );
    }

    private ClosedShape Connect(GraphDsl.Builder<Task<Done>> graph, SinkShape<Delivery> end)
    {
        var indexOf = table.Topics.Index().ToDictionary(each => each.Item, each => each.Index);
        var fromOutside = graph.Add(new Partition<Delivery>(indexOf.Count, delivery => indexOf[delivery.Topic]));
        var toEnd = graph.Add(new Merge<Delivery>(indexOf.Count, eagerComplete: true));
        graph.From(graph.Add(Source.ChannelReader(inlet.Reader))).To(fromOutside.In);
        graph.From(toEnd.Out).To(end.Inlet);

        Dictionary<Topic, UniformFanInShape<Delivery, Delivery>> merges = [];
        Dictionary<Topic, UniformFanOutShape<Delivery, Delivery>> broadcasts = [];
        foreach (var (topic, index) in indexOf)
        {
            var producers = Stages.Keys.Count(row => row.Output == topic);
            var subscribers = table.SubscribersOf(topic).Count(Stages.ContainsKey);
            merges[topic] = graph.Add(new Merge<Delivery>(producers + 1, eagerComplete: true));
            broadcasts[topic] = graph.Add(new Broadcast<Delivery>(subscribers + 1));
            graph.From(fromOutside.Out(index)).To(merges[topic]);
            graph
                .From(merges[topic])
                .Via(Flow.Create<Delivery>().Select(delivery => Announce(delivery, subscribers)))
                .To(broadcasts[topic]);
            graph.From(broadcasts[topic]).To(toEnd);
        }

        foreach (var (index, row) in table.Rows.Index().Where(each => Stages.ContainsKey(each.Item)))
        {
            var inputs = graph.Add(new Merge<Delivery>(row.Inputs.Length, eagerComplete: true));
            foreach (var input in row.Inputs)
            {
                graph.From(broadcasts[input.Topic]).To(inputs);
            }

            var stage = new StageOperator
            {
                Row = row,
                Index = index,
                Binding = Stages[row],
                Order = order,
                Clock = clock,
            };
            graph.From(inputs).Via(Flow.FromGraph(stage).Select(KeepIfLocal)).To(merges[row.Output]);
        }

        return ClosedShape.Instance;
    }

    private Delivery Announce(Delivery delivery, int subscribers)
    {
        if (delivery.Message is { } message)
        {
            Delivering(delivery.Topic, message);
        }

        order.AddInFlight(subscribers);
        return delivery;
    }

    private Delivery KeepIfLocal(Delivery output) =>
        output.Message is null || Produced(output.Topic, output.Message) ? output : output with { Message = null };
}
