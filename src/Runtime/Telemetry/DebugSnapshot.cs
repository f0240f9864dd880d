using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Runtime.Telemetry;

/// <summary>What the stack believed and decided on one scan. A node of a cluster may know only part of it.</summary>
internal sealed record DebugSnapshot(EgoState Ego, ObstacleMap? Obstacles, Plan? Plan);
