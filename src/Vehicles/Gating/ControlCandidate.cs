namespace Tiller.Vehicles.Gating;

/// <summary>How much a control node's health limits the car, best first.</summary>
internal enum Fitness
{
    Sound,
    Slowed,
    Stopped,
    NeedsPerson,
}

/// <summary>What the gateway knows of one control node.</summary>
/// <param name="grace">Seconds between two commands that count as a stall.</param>
internal sealed class ControlCandidate(string name, double now, double grace)
{
    /// <summary>
    /// In seconds. A node that has just come, or has just been replaced, must prove itself for this long.
    /// </summary>
    private const double Probation = 1;

    /// <summary>In seconds. A node's clock never leads the gateway's by more, unless it is another gateway's.</summary>
    private const double MaxLead = 0.05;

    private long sequence = long.MinValue;
    private double trustedFrom = now + Probation;
    private double resumedAt = double.NegativeInfinity;

    public string Name => name;

    /// <summary>Whether it is only just back from a stall, which the other nodes may still be in.</summary>
    public bool HasJustResumed => Newest?.IssuedAt - resumedAt < grace;

    /// <summary>Its newest valid command; null before the first, and from when it is replaced until the next.</summary>
    public NodeCommand? Newest { get; private set; }

    public Fitness Fitness =>
        Newest?.Restriction switch
        {
            null => Fitness.Sound,
            { NeedsPerson: true } => Fitness.NeedsPerson,
            { IsStop: true } => Fitness.Stopped,
            _ => Fitness.Slowed,
        };

    public bool IsOnProbation(double now) => now < trustedFrom;

    /// <returns>False for a command that is out of order or expired. Each test fails for a NaN.</returns>
    public bool Accept(NodeCommand command, double now)
    {
        var isTimely = now < command.ExpiresAt && command.IssuedAt < now + MaxLead;
        if (command.Sequence <= sequence || !isTimely)
        {
            return false;
        }

        if (Newest is null || Newest.ExpiresAt <= now)
        {
            trustedFrom = now + Probation;
        }

        if (command.IssuedAt - Newest?.IssuedAt >= grace)
        {
            resumedAt = command.IssuedAt;
        }

        sequence = command.Sequence;
        Newest = command;
        return true;
    }

    /// <summary>It has been replaced, so its last command counts no longer.</summary>
    public void Dismiss() => Newest = null;
}
