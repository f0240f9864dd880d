namespace Tiller.Core.Messages;

/// <summary>What an outside simulator's world is doing. That of a real vehicle is always running.</summary>
internal enum SimulatorState
{
    Running,

    /// <summary>A moving car's report is the same as the last. That is a slow frame, or the start of a pause.</summary>
    Repeating,

    /// <summary>
    /// The world has stood still since the reports began to repeat, although its sensors go on sending.
    /// </summary>
    Paused,

    /// <summary>The car has just been put somewhere else.</summary>
    Reset,
}
