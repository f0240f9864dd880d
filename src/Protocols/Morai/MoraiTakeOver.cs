namespace Tiller.Protocols.Morai;

/// <summary>How commands leave room for a person's Q key, which a command that asks for auto mode would undo.</summary>
internal enum MoraiTakeOver
{
    /// <summary>
    /// A command is sent just after a status, so the next status shows the key before the next command.
    /// </summary>
    Paced,

    /// <summary>Once the simulator is in auto mode, commands ask for no mode at all.</summary>
    KeepMode,

    /// <summary>Each command is sent at once, and asks for auto mode.</summary>
    Off,
}
