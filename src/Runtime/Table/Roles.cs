namespace Tiller.Runtime.Table;

/// <summary>
/// A role is a group of stages that run together on one PC. These are the built-in ones; a row of the table may name
/// any other.
/// </summary>
internal static class Roles
{
    /// <summary>Localisation, control and the link to the vehicle. Exactly one node has it.</summary>
    public const string Control = "control";

    public const string Perception = "perception";

    public const string Planning = "planning";

    /// <summary>Whether two nodes may run the role, one of them as a hot standby.</summary>
    public static bool CanHaveStandby(string role) => role != Control;
}
