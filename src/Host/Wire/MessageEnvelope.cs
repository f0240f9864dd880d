using System.Buffers;
using MessagePack;

namespace Tiller.Host.Wire;

/// <summary>A message with its sender, and the time of sending on the sender's clock.</summary>
internal sealed record MessageEnvelope(string From, double SentAt, object Body);
