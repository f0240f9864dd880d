using Tiller.Core.Decisions;
using Tiller.Core.Messages;

namespace Tiller.Control;

/// <summary>What decides between stopping, holding and going in one cycle.</summary>
/// <param name="HasArrived">Nothing is left to drive, and the car is slow enough for the holding brake.</param>
/// <param name="IsStanding">The measured speed is below the standstill speed.</param>
/// <param name="IsInWrongGear">The vehicle does not report the path's gear yet.</param>
/// <param name="IsStillSteering">The front wheels have not reached the commanded angle yet.</param>
internal readonly record struct ControlConditions(
    bool HasArrived,
    bool IsStanding,
    bool IsInWrongGear,
    bool IsStillSteering
);

/// <summary>
/// The transitions between stopping, holding and going. The first row that applies gives the next state.
/// <code>
/// From                          Condition                                     To
/// any                           no pose or no plan                            Holding
/// any                           a person drives                               Manual
/// any                           the car moves against the path's gear         Holding
/// any                           it has arrived                                Holding
/// Braking, Holding, Preparing   it stands, and gear or steering is not ready  Preparing
/// any                           the speed controller asks for the brake       Braking
/// any                           otherwise                                     Driving
/// </code>
/// <see cref="Controller"/> tests the first three rows itself, because the path cannot be tracked in those cases. The
/// state is stored in <see cref="ControlOutput.State"/>, so it survives a restart.
/// </summary>
internal static class ControlStateMachine
{
    /// <summary>The state before the first command, when no brake has been applied yet.</summary>
    public const ControlState Initial = ControlState.Driving;

    /// <returns>Holding or Preparing; null if the car is to follow the trajectory.</returns>
    public static ControlState? NextAtRest(ControlState state, ControlConditions conditions)
    {
        if (conditions.HasArrived)
        {
            return ControlState.Holding;
        }

        // Once the brake is released the car goes on, although it is still slow and the steering angle changes.
        var isBraked = state is ControlState.Braking or ControlState.Holding or ControlState.Preparing;
        var isNotReady = conditions.IsInWrongGear || conditions.IsStillSteering;
        return isBraked && conditions.IsStanding && isNotReady ? ControlState.Preparing : null;
    }

    /// <summary>The state of a car that follows the trajectory with this command.</summary>
    public static ControlState NextInMotion(Command command) =>
        command.Brake > 0 ? ControlState.Braking : ControlState.Driving;
}
