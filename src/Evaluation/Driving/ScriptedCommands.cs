using Tiller.Runtime.Operating;
using Tiller.Simulation.Scenarios;

namespace Tiller.Evaluation.Driving;

/// <summary>
/// Translates between a scenario's events and operator commands. The simulator and the stack know only their own.
/// </summary>
internal static class ScriptedCommands
{
    private static readonly (EventKind Event, OperatorCommandKind Command)[] Kinds =
    [
        (EventKind.Swap, OperatorCommandKind.Swap),
        (EventKind.Resume, OperatorCommandKind.Resume),
        (EventKind.Crash, OperatorCommandKind.Crash),
        (EventKind.Hang, OperatorCommandKind.Hang),
        (EventKind.Slow, OperatorCommandKind.Slow),
        (EventKind.Kill, OperatorCommandKind.Kill),
        (EventKind.Freeze, OperatorCommandKind.Freeze),
        (EventKind.Partition, OperatorCommandKind.Partition),
        (EventKind.Reboot, OperatorCommandKind.Reboot),
        (EventKind.Silence, OperatorCommandKind.Silence),
        (EventKind.Corrupt, OperatorCommandKind.Corrupt),
        (EventKind.GpsJump, OperatorCommandKind.GpsJump),
        (EventKind.GpsZero, OperatorCommandKind.GpsZero),
        (EventKind.WheelsZero, OperatorCommandKind.WheelsZero),
    ];

    public static OperatorCommand ToCommand(ScenarioEvent scripted) =>
        new(
            Kinds.Single(kind => kind.Event == scripted.Kind).Command,
            scripted.Target ?? scripted.Planner,
            scripted.For,
            scripted.By
        )
        {
            From = scripted.From,
        };

    public static ScenarioEvent ToEvent(OperatorCommand command) =>
        new(0, Kinds.Single(kind => kind.Command == command.Kind).Event, command.Target, null, command.For, command.By);
}
