namespace Tiller.Core.Messages;

/// <summary>What the gate sent to the vehicle. It stands until the next.</summary>
internal sealed record Actuation(double Time, Command Command);
