using System.Buffers;
using MessagePack;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Host.Cluster;
using Tiller.Host.Launching;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;

namespace Tiller.Host.Wire;

/// <summary>All that may cross from one process to another: the MessagePack array [contract, from, sent at, body].</summary>
internal static class Contracts
{
    /// <summary>A change that an older reader would misread takes a new version, beside the old one.</summary>
    public static IReadOnlyDictionary<string, Type> ByName { get; } = new Dictionary<string, Type>
    {
        ["lidar/1"] = typeof(LidarPackets),
        ["gps/1"] = typeof(GpsBytes),
        ["imu/1"] = typeof(ImuSample),
        ["wheels/1"] = typeof(WheelSample),
        ["signal/1"] = typeof(SignalSample),
        ["objects/1"] = typeof(ObjectList),
        ["tick/1"] = typeof(Tick),
        ["glimpse/1"] = typeof(DebugSnapshot),
        ["ego/1"] = typeof(EgoState),
        ["obstacles/1"] = typeof(SharedMap),
        ["plan/1"] = typeof(SharedPlan),
        ["in-use/1"] = typeof(PlanInUse),
        ["report/1"] = typeof(NodeReport),
        ["event/1"] = typeof(DriveEvent),
        ["order/1"] = typeof(OperatorCommand),
        ["status/1"] = typeof(StackStatus),
        ["setup/1"] = typeof(NodeSetup),
        ["command/1"] = typeof(Command),
        ["gated/1"] = typeof(GatedCommand),
        ["heartbeat/1"] = typeof(Heartbeat),
    };

    private static readonly Dictionary<Type, string> Names = ByName.ToDictionary(pair => pair.Value, pair => pair.Key);

    public static string NameOf(Type type) => Names.GetValueOrDefault(type) ?? throw new MessagePackSerializationException($"{type.Name} has no contract.");

    public static byte[] Encode(MessageEnvelope letter)
    {
        var (bytes, type) = (new ArrayBufferWriter<byte>(1024), letter.Body.GetType());
        var writer = new MessagePackWriter(bytes);
        writer.WriteArrayHeader(4);
        writer.Write(NameOf(type));
        writer.Write(letter.From);
        writer.Write(letter.SentAt);
        MessagePackSerializer.Serialize(type, ref writer, letter.Body, ContractResolver.Options);
        writer.Flush();
        return bytes.WrittenSpan.ToArray();
    }

    /// <exception cref="MessagePackSerializationException">The bytes are damaged, or of a contract that this version does not know.</exception>
    public static MessageEnvelope Decode(ReadOnlyMemory<byte> bytes)
    {
        try
        {
            var reader = new MessagePackReader(bytes);
            var contract = reader.ReadArrayHeader() >= 4 ? reader.ReadString() ?? "" : "";
            var type = ByName.GetValueOrDefault(contract) ?? throw new MessagePackSerializationException($"The contract \"{contract}\" is unknown.");
            var (from, sentAt) = (reader.ReadString() ?? "", reader.ReadDouble());
            return new(from, sentAt, MessagePackSerializer.Deserialize(type, ref reader, ContractResolver.Options) ?? throw new MessagePackSerializationException("The body is nil."));
        }
        catch (Exception error) when (error is EndOfStreamException or OverflowException)
        {
            throw new MessagePackSerializationException("The message is cut short.", error);
        }
    }
}
