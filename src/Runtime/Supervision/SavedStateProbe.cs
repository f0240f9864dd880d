namespace Tiller.Runtime.Supervision;

/// <summary>
/// Finds out whether a stage's saved state is what keeps killing it. A cold start loses what the stage remembers, so a
/// busy processor must not cause one. The state is blamed only if an actor without it works, and the next one with it
/// fails again.
/// </summary>
/// <param name="beginsAfter">The failures, with no output between them, after which the state is suspected.</param>
internal sealed class SavedStateProbe(int beginsAfter)
{
    private int failuresInARow;
    private bool worksWithoutState;

    /// <summary>The next actor is to start without the state, and its output is not to be used.</summary>
    public bool IsProbing { get; private set; }

    /// <returns>Whether the state is to blame.</returns>
    public bool Failed(bool hasState)
    {
        var guilty = worksWithoutState;
        failuresInARow = guilty ? 0 : failuresInARow + 1;
        worksWithoutState = false;
        IsProbing = hasState && failuresInARow >= beginsAfter;
        return guilty;
    }

    public void ProbeWorked()
    {
        IsProbing = false;
        worksWithoutState = true;
    }

    public void GaveOutput()
    {
        failuresInARow = 0;
        worksWithoutState = false;
    }
}
