using Tiller.Core.Messages;

namespace Tiller.Runtime.Table;

/// <summary>
/// The stages of a stack, and the topics between them. The graph, health, the cluster's routing, recording, fault
/// injection and the dashboard all follow from it.
/// </summary>
internal sealed class StageTable
{
    private readonly Dictionary<Type, Topic> inputTopics;

    /// <param name="rows">Upstream first. In lock-step, stages that are ready together run in this order.</param>
    /// <exception cref="ArgumentException">The rows cannot work together.</exception>
    public StageTable(IReadOnlyList<StageRow> rows)
    {
        Rows = rows;
        Actors = [.. rows.OfType<ActorRow>()];
        Roles = [.. rows.Select(row => row.Role).Distinct()];
        var used = rows.SelectMany(row => row.Inputs.Select(input => input.Topic).Append(row.Output)).ToList();
        Topics = [.. Runtime.Table.Topics.InOrderOfBlame.Intersect(used).Union(used)];
        inputTopics = Topics.Where(topic => ProducerOf(topic) is null).ToDictionary(topic => topic.MessageType);
        Check();
    }

    public IReadOnlyList<StageRow> Rows { get; }

    /// <summary>The rows that are supervised, and can be given faults.</summary>
    public IReadOnlyList<ActorRow> Actors { get; }

    public IReadOnlyList<string> Roles { get; }

    /// <summary>Those with age limits come upstream first.</summary>
    public IReadOnlyList<Topic> Topics { get; }

    public StageTable With(StageRow row) => new([.. Rows, row]);

    /// <summary>The topic by which a message from outside enters; null if no stage reads such messages.</summary>
    public Topic? TopicFor(IInput input) => inputTopics.GetValueOrDefault(input.GetType());

    /// <summary>Null for a topic that is fed from outside.</summary>
    public StageRow? ProducerOf(Topic topic) => Rows.FirstOrDefault(row => row.Output == topic);

    public IEnumerable<StageRow> SubscribersOf(Topic topic) =>
        Rows.Where(row => row.Inputs.Any(input => input.Topic == topic));

    public string[] RolesThatRead(Topic topic) => [.. SubscribersOf(topic).Select(row => row.Role).Distinct()];

    /// <summary>
    /// Two nodes may produce it and other nodes can hear them, so each reader must choose between them.
    /// </summary>
    public bool IsArbitrated(Topic topic) =>
        topic.Contract is not null && ProducerOf(topic) is not null && !IsFromControl(topic);

    /// <summary>
    /// Each control node uses its own, and the other nodes get that of the one that the gateway follows.
    /// </summary>
    public bool IsFromControl(Topic topic) => ProducerOf(topic)?.Role == Runtime.Table.Roles.Control;

    private static void Require(bool holds, string otherwise)
    {
        if (!holds)
        {
            throw new ArgumentException(otherwise);
        }
    }

    private void Check()
    {
        foreach (var row in Rows)
        {
            Require(Rows.Count(other => other.Name == row.Name) == 1, $"Two stages are named {row.Name}.");
            Require(row.Inputs.Any(input => input.Trigger != Trigger.None), $"No input makes {row.Name} run.");

            var topic = row.Output;
            var leavesProcess = topic.IsRecorded || RolesThatRead(topic).Any(role => role != row.Role);
            Require(
                !leavesProcess || topic.Contract is not null,
                $"{topic} is recorded or read by another role, so it needs a contract."
            );

            var isStamped = topic.MessageType.IsAssignableTo(typeof(IStamped));
            Require(
                isStamped || (topic.Limits is null && !IsArbitrated(topic)),
                $"The messages of {topic} need a capture time."
            );

            var isPooled = topic.MessageType.IsAssignableTo(typeof(IDisposable));
            Require(
                !isPooled || SubscribersOf(topic).Count() <= 1,
                $"A reader of {topic} disposes of each message, so it can have only one."
            );
        }
    }
}
