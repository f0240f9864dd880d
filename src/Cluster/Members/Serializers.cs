using System.Runtime.Serialization;
using Akka.Actor;
using Akka.Actor.Setup;
using Akka.Configuration;
using Akka.Serialization;
using MessagePack;
using Tiller.Runtime.Serialization;

namespace Tiller.Cluster.Members;

/// <summary>Carries the contracts into an actor system.</summary>
internal sealed class ContractsSetup(WireContracts contracts) : Setup
{
    public WireContracts Contracts => contracts;
}

/// <summary>Carries <see cref="WireContracts"/> over Akka's remoting.</summary>
internal sealed class EnvelopeSerializer(ExtendedActorSystem system) : Serializer(system)
{
    private readonly WireContracts contracts = system.Settings.Setup.Get<ContractsSetup>().Value.Contracts;

    public override int Identifier => 7411;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) => contracts.Encode((MessageEnvelope)obj);

    public override object FromBinary(byte[] bytes, Type type)
    {
        try
        {
            return contracts.Decode(bytes);
        }
        catch (MessagePackSerializationException error)
        {
            // On this exception Akka drops the message and keeps the connection.
            throw new SerializationException(error.Message, error);
        }
    }
}

/// <summary>
/// Stands in for Akka's JSON serializer, which would build any type that a sender names, whatever the settings say.
/// </summary>
internal sealed class RefusingSerializer : Serializer
{
    public RefusingSerializer(ExtendedActorSystem system, Config _)
        : base(system) { }

    public override int Identifier => 1;

    public override bool IncludeManifest => false;

    public override byte[] ToBinary(object obj) =>
        throw new SerializationException($"{obj.GetType().Name} has no contract.");

    public override object FromBinary(byte[] bytes, Type type) =>
        throw new SerializationException("Only messages with a contract are read.");
}
