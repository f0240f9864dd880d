namespace Tiller.Planning.Swapping;

/// <summary>Polls a plug-in's file for a new build.</summary>
internal sealed class PlugInWatcher
{
    /// <summary>In seconds. A file that is the same at two polls in a row counts as completely written.</summary>
    private const double PollInterval = 0.5;

    private double polledAt = double.NegativeInfinity;
    private FileVersion? lastSeen;
    private FileVersion? lastReported;

    /// <summary>True once for each build that differs from the loaded one, so a broken build is tried once.</summary>
    public bool HasNewBuild(PlugInFile file, FileVersion? loaded, double now)
    {
        if (Math.Abs(now - polledAt) < PollInterval)
        {
            return false;
        }

        var version = file.ReadVersion();
        var isComplete = version is not null && version == lastSeen;
        polledAt = now;
        lastSeen = version;
        if (!isComplete || version == loaded || version == lastReported)
        {
            return false;
        }

        lastReported = version;
        return true;
    }
}
