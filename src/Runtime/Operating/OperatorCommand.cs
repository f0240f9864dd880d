using System.Runtime.Serialization;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Reasons;
using Tiller.Planning;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime.Operating;

/// <summary>What an operator, or a scenario's script, asks of a running stack.</summary>
/// <param name="Target">A stage, a sensor, a role or a planner, as the kind needs.</param>
/// <param name="For">Seconds.</param>
/// <param name="By">Seconds a message, or metres.</param>
internal sealed record OperatorCommand(OperatorCommandKind Kind, string? Target = null, double For = 0, double By = 0)
{
    /// <summary>The name by which a fault can strike the standby PC, whichever roles are active on it.</summary>
    public const string StandbyNode = "standby";

    /// <summary>The name by which a partition can cut only a node's link to the gateway.</summary>
    public const string Gateway = "gateway";

    /// <summary>Far beyond any useful fault, and far within what a timer can hold.</summary>
    private const int MaxAmount = 1_000_000;

    /// <summary>The sensors that the simulator can silence or corrupt.</summary>
    public static IReadOnlyList<string> Sensors { get; } = ["lidar", "gps", "imu"];

    /// <summary>For a partition: the one role or node that the target is cut off from. Null for all of them.</summary>
    public string? From { get; init; }

    /// <summary>The node that is to carry it out, once the commander has decided that.</summary>
    public string? Node { get; init; }

    /// <summary>When the commander took it, on its clock. It tells one swap from the next.</summary>
    public double? At { get; init; }

    /// <summary>For a stop that is not an operator's: what led to it.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public StopReason? HoldReason { get; init; }

    /// <summary>For a stop that only makes the first start wait for a person.</summary>
    public bool AtStart { get; init; }

    /// <summary>For a resume that a link asks for, because the simulator has put the car somewhere else.</summary>
    public bool AfterReset { get; init; }

    [IgnoreDataMember]
    public bool IsFault =>
        Kind is not (OperatorCommandKind.Stop or OperatorCommandKind.Resume or OperatorCommandKind.Swap);

    /// <summary>Only a simulator can do these.</summary>
    [IgnoreDataMember]
    public bool IsSensorFault =>
        Kind
            is OperatorCommandKind.Silence
                or OperatorCommandKind.Corrupt
                or OperatorCommandKind.GpsJump
                or OperatorCommandKind.GpsZero
                or OperatorCommandKind.WheelsZero;

    /// <summary>It strikes a whole process or PC.</summary>
    [IgnoreDataMember]
    public bool IsNodeFault =>
        Kind
            is OperatorCommandKind.Kill
                or OperatorCommandKind.Freeze
                or OperatorCommandKind.Partition
                or OperatorCommandKind.Reboot;

    /// <summary>The role whose active node is to carry it out.</summary>
    public string RoleIn(StageTable table) =>
        Kind switch
        {
            _ when IsNodeFault => Target!,
            OperatorCommandKind.Crash or OperatorCommandKind.Hang or OperatorCommandKind.Slow => table
                .Actors.First(row => row.Name == Target)
                .Role,
            _ => Roles.Control,
        };

    /// <summary>Carries out a stop or a resume. Other orders mean nothing to the engagement.</summary>
    public void ApplyTo(Engagement engagement)
    {
        switch (Kind)
        {
            case OperatorCommandKind.Resume when AfterReset:
                engagement.EngageAfterReset();
                break;
            case OperatorCommandKind.Resume:
                engagement.Engage();
                break;
            case OperatorCommandKind.Stop when AtStart:
                engagement.AwaitPerson();
                break;
            case OperatorCommandKind.Stop:
                engagement.Hold(HoldReason);
                break;
        }
    }

    /// <exception cref="BadInputException">It makes no sense.</exception>
    public OperatorCommand Checked(StageTable table, PlanningSettings planning)
    {
        string?[] targets = Kind switch
        {
            OperatorCommandKind.Crash or OperatorCommandKind.Hang or OperatorCommandKind.Slow =>
            [
                .. table.Actors.Select(row => row.Name),
            ],
            _ when IsNodeFault => [.. table.Roles, StandbyNode],
            OperatorCommandKind.Silence or OperatorCommandKind.Corrupt => [.. Sensors],
            OperatorCommandKind.GpsJump or OperatorCommandKind.GpsZero => ["gps", null],
            OperatorCommandKind.Swap => [.. PlannerCatalogue.Names(planning)],
            OperatorCommandKind.WheelsZero => ["wheels", null],
            OperatorCommandKind.Stop or OperatorCommandKind.Resume => [null],
            _ => throw new BadInputException($"There is no order {Kind}."),
        };
        if (!targets.Contains(Target))
        {
            throw new BadInputException(
                $"The target of {KindName} is one of: {string.Join(", ", targets.OfType<string>())}."
            );
        }

        string[] otherEnds = [.. table.Roles, StandbyNode, Gateway];
        if (From is not null && (Kind != OperatorCommandKind.Partition || From == Target || !otherEnds.Contains(From)))
        {
            throw new BadInputException(
                $"\"from\" goes with partition, and is another of: {string.Join(", ", otherEnds)}."
            );
        }

        if (For is not (>= 0 and <= MaxAmount) || By is not (>= 0 and <= MaxAmount))
        {
            throw new BadInputException($"\"for\" and \"by\" must be from 0 to {MaxAmount}.");
        }

        // Only the stack itself may set these.
        return this with
        {
            Node = null,
            At = null,
            HoldReason = null,
            AtStart = false,
            AfterReset = false,
        };
    }

    /// <exception cref="BadInputException">
    /// It is a fault that the user has not allowed, or that needs the simulator.
    /// </exception>
    public OperatorCommand AllowedOutsideSimulator(StackSettings settings)
    {
        if (IsSensorFault)
        {
            throw new BadInputException($"{KindName} needs the built-in simulator. On a car, pull the sensor's cable.");
        }

        if (IsFault && !settings.AllowInjection)
        {
            throw new BadInputException(
                "Injection is off outside the built-in simulator. Start the stack with tiller.allow-injection = on."
            );
        }

        return this;
    }

    public override string ToString() =>
        $"{KindName} {Target}".TrimEnd()
        + (From is null ? "" : $" from {From}")
        + (By > 0 ? $" by {By:0.###}" : "")
        + (For > 0 ? $" for {For:0.###} s" : "");

    [IgnoreDataMember]
    private string KindName => SettingsBinder.KeyOf(Kind.ToString());
}
