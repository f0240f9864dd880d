namespace Tiller.Runtime.Table;

/// <summary>
/// A role is a group of stages that run together on one PC. These are the built-in ones; a row of the table may name
/// any other.
/// </summary>
internal static class Roles
{
    /// <summary>Localisation, control and the guard. Between two nodes that have it, the gateway chooses.</summary>
    public const string Control = "control";

    public const string Perception = "perception";

    public const string Planning = "planning";
}
