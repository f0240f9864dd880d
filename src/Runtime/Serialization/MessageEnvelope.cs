using System.Buffers;
using MessagePack;

namespace Tiller.Runtime.Serialization;

/// <summary>A message with its sender, and the time of sending on the sender's clock.</summary>
internal sealed record MessageEnvelope(string From, double SentAt, object Body);
