using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Behaviours;

/// <summary>What one cycle of planning starts from.</summary>
/// <param name="Map">The obstacles after the newest scan.</param>
/// <param name="Ego">The newest state of the car.</param>
/// <param name="Swap">The latest request for another planner, which may have been dealt with long ago.</param>
/// <param name="Signals">The latest sample from each traffic signal.</param>
/// <param name="Learnt">Null for a car that keeps to its data sheet.</param>
internal sealed record PlanningInput(
    ObstacleMap Map,
    EgoState Ego,
    SwapRequest? Swap = null,
    IReadOnlyList<SignalSample>? Signals = null,
    VehicleResponse? Learnt = null
);
