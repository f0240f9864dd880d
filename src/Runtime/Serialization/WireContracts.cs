using System.Buffers;
using MessagePack;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Runtime.Serialization;

/// <summary>
/// All that may cross from one process to another: the MessagePack array [contract, from, sent at, body].
/// </summary>
internal sealed class WireContracts
{
    /// <summary>
    /// Those that are no topic's. A change that an older reader would misread takes a new version, beside the old one.
    /// </summary>
    private static readonly Dictionary<string, Type> Fixed = new()
    {
        ["glimpse/1"] = typeof(DebugSnapshot),
        ["event/1"] = typeof(DriveEvent),
        ["log/1"] = typeof(LogEntry),
        ["order/1"] = typeof(OperatorCommand),
        ["status/1"] = typeof(StackStatus),
        ["setup/1"] = typeof(SetupMessage),
        ["command/1"] = typeof(Command),
    };

    private readonly Dictionary<string, Type> types = new(Fixed);
    private readonly Dictionary<Type, string> names;

    /// <param name="table">Gives the topics' contracts.</param>
    /// <param name="more">Further ones. One with a topic's name says that its messages travel inside that type.</param>
    public WireContracts(StageTable table, IReadOnlyDictionary<string, Type>? more = null)
    {
        foreach (var topic in table.Topics.Where(topic => topic.Contract is not null))
        {
            types.Add(topic.Contract!, topic.MessageType);
        }

        foreach (var (name, type) in more ?? new Dictionary<string, Type>())
        {
            types[name] = type;
        }

        names = types.ToDictionary(pair => pair.Value, pair => pair.Key);
    }

    public IReadOnlyDictionary<string, Type> ByName => types;

    public string NameOf(Type type) =>
        names.GetValueOrDefault(type) ?? throw new MessagePackSerializationException($"{type.Name} has no contract.");

    public byte[] Encode(MessageEnvelope envelope)
    {
        var bytes = new ArrayBufferWriter<byte>(1024);
        var type = envelope.Body.GetType();
        var writer = new MessagePackWriter(bytes);
        writer.WriteArrayHeader(4);
        writer.Write(NameOf(type));
        writer.Write(envelope.From);
        writer.Write(envelope.SentAt);
        MessagePackSerializer.Serialize(type, ref writer, envelope.Body, ContractResolver.Options);
        writer.Flush();
        return bytes.WrittenSpan.ToArray();
    }

    /// <exception cref="MessagePackSerializationException">
    /// The bytes are damaged, or of a contract that this version does not know.
    /// </exception>
    public MessageEnvelope Decode(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            var reader = new MessagePackReader(bytes);
            var contract = reader.ReadArrayHeader() >= 4 ? reader.ReadString() ?? "" : "";
            var type = ByName.GetValueOrDefault(contract)
                ?? throw new MessagePackSerializationException($"The contract \"{contract}\" is unknown.");
            var from = reader.ReadString() ?? "";
            var sentAt = reader.ReadDouble();
            var body = MessagePackSerializer.Deserialize(type, ref reader, ContractResolver.Options);
            return new(from, sentAt, body ?? throw new MessagePackSerializationException("The body is nil."));
        }
        catch (Exception error) when (error is EndOfStreamException or OverflowException)
        {
            throw new MessagePackSerializationException("The message is cut short.", error);
        }
    }
}
