using Tiller.Core.Reasons;

namespace Tiller.Runtime.Supervision;

/// <summary>How one stage is doing. Its supervisor writes; anyone reads.</summary>
internal sealed class StageStatus(string name)
{
    private TimeSpan work;
    private long cycles;

    public string Name => name;

    public int Restarts { get; set; }

    /// <summary>How often it has had to start without its saved state.</summary>
    public int ColdStarts { get; set; }

    /// <summary>Why it is backing off, from then until it works again.</summary>
    public StopReason? Failing { get; set; }

    /// <summary>Wall-clock milliseconds from an input to its answer; null before the first.</summary>
    public double? MeanWorkMs => cycles > 0 ? work.TotalMilliseconds / cycles : null;

    public void AddCycle(TimeSpan took)
    {
        work += took;
        cycles++;
    }
}
