namespace Tiller.Runtime.Supervision;

/// <summary>The stage's actor throws on its next message.</summary>
internal sealed record Crash;

/// <summary>The stage's present actor stops answering for so long. A replacement is not affected.</summary>
internal sealed record Hang(double Seconds);

/// <summary>
/// Every message takes <paramref name="By"/> seconds longer until that time, whichever actor handles it.
/// </summary>
internal sealed record Slow(double By, double Until);

internal sealed class InjectedCrashException() : Exception("injected crash");

/// <summary>The faults that wait for one stage.</summary>
internal sealed class InjectedFaults
{
    private bool crash;
    private double hang;
    private double slowBy;
    private double slowUntil;

    public void Add(Crash _) => crash = true;

    public void Add(Hang fault) => hang = fault.Seconds;

    public void Add(Slow fault)
    {
        slowBy = fault.By;
        slowUntil = fault.Until;
    }

    /// <summary>What strikes the message that is handed out now.</summary>
    public (bool Crash, double Delay) Take(double now)
    {
        var fault = (crash, hang + (now < slowUntil ? slowBy : 0));
        crash = false;
        hang = 0;
        return fault;
    }
}
