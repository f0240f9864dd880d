using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Planning.Behaviours;

/// <param name="Swap">The latest request, which may have been dealt with long ago.</param>
/// <param name="Signals">The last word of each traffic signal.</param>
internal sealed record PlanningInput(
    ObstacleMap Map,
    EgoState Ego,
    SwapRequest? Swap = null,
    IReadOnlyList<SignalSample>? Signals = null
);
