namespace Tiller.Vehicles.Gating;

/// <summary>A change of commander.</summary>
/// <param name="From">Null for the first commander.</param>
/// <param name="Why">Null if the car has not driven yet.</param>
internal sealed record Handover(string? From, string To, string? Why);

/// <summary>
/// Chooses the one control node whose commands reach the vehicle. All of them work on the same data, so the commander
/// is judged against its standby and not against the clock: a stall of the whole car causes no switch, and nothing ever
/// switches back without a reason.
/// </summary>
/// <param name="grace">Seconds by which the commander's newest command may be older than a standby's.</param>
internal sealed class CommandArbiter(double grace)
{
    /// <summary>In seconds: five ticks. A standby whose newest command is older has stalled too.</summary>
    private const double MaxStandbyAge = 0.1;

    /// <summary>
    /// A busy node still sends on time, though its decisions are late, and it gets this many times the grace. So does
    /// a silent one against a standby on probation, so that two jittery nodes do not flap.
    /// </summary>
    private const double BusyGraceFactor = 2.8;

    /// <summary>
    /// In seconds: more than one scan. The commander is then cut off from planning, and would soon slow the car.
    /// </summary>
    private const double MaxPlanLag = 0.15;

    /// <summary>In seconds. A fault that both nodes see shows in one of them a few ticks earlier.</summary>
    private const double FitnessPatience = 0.1;

    private readonly SortedDictionary<string, ControlCandidate> candidates = new(StringComparer.Ordinal);

    /// <summary>For each node that has been replaced, the epoch that began then. It outlives the connection.</summary>
    private readonly Dictionary<string, long> fences = [];
    private ControlCandidate? commander;
    private string? lastCommander;
    private double? lessFitSince;

    /// <summary>Null before the first, and after its connection has closed.</summary>
    public string? Commander => commander?.Name;

    public long Epoch { get; private set; }

    /// <summary>The commander's newest valid command.</summary>
    public NodeCommand? Current => commander?.Newest;

    /// <returns>Whether it has become <see cref="Current"/>.</returns>
    public bool Offer(string node, NodeCommand command, double now)
    {
        // Once it has heard of that epoch, a node that wakes from a freeze has also read the data that waited for it.
        if (command.Epoch < fences.GetValueOrDefault(node))
        {
            return false;
        }

        if (!candidates.TryGetValue(node, out var candidate))
        {
            candidates[node] = candidate = new(node, now, grace);
        }

        return candidate.Accept(command, now) && candidate == commander;
    }

    /// <summary>The node's connection has closed, so there is no point in waiting for it.</summary>
    public void Remove(string node)
    {
        candidates.Remove(node);
        commander = Commander == node ? null : commander;
    }

    /// <summary>Call after each offer and removal.</summary>
    /// <param name="now">In seconds.</param>
    /// <param name="hasDriven">Until then, a configured standby gives way to another node.</param>
    /// <returns>Null if the commander stays.</returns>
    public Handover? Review(double now, bool hasDriven)
    {
        if (BestStandby(now) is not { } standby)
        {
            lessFitSince = null;
            return null;
        }

        if (!hasDriven && (commander is null || (Current is { IsStandby: true } && !standby.Newest!.IsStandby)))
        {
            return SwitchTo(standby, why: null);
        }

        return ReasonToSwitch(standby, now) is { } why ? SwitchTo(standby, hasDriven ? why : null) : null;
    }

    private ControlCandidate? BestStandby(double now) =>
        candidates
            .Values.Where(other => other != commander && now - other.Newest?.IssuedAt < MaxStandbyAge)
            .MinBy(other => (other.Fitness, other.Newest!.IsStandby));

    private string? ReasonToSwitch(ControlCandidate standby, double now)
    {
        if (commander?.Newest is not { } own)
        {
            return "its connection closed";
        }

        if (own.ExpiresAt <= now)
        {
            return "it fell silent";
        }

        // Only a person can tell which of two nodes is right about an alarm. And a standby that would stop the car is
        // no better than the last command, for as long as that is valid.
        if (commander.Fitness == Fitness.NeedsPerson || standby.Fitness > Fitness.Slowed)
        {
            lessFitSince = null;
            return null;
        }

        if (standby.HasJustResumed)
        {
            return null;
        }

        var other = standby.Newest!;
        var isOnProbation = standby.IsOnProbation(now);
        if (other.IssuedAt - own.IssuedAt >= (isOnProbation ? BusyGraceFactor * grace : grace))
        {
            return "it fell silent";
        }

        if (other.DecidedAt - own.DecidedAt >= BusyGraceFactor * grace)
        {
            return "it fell behind";
        }

        if (!isOnProbation && double.IsFinite(own.PlannedAt) && other.PlannedAt - own.PlannedAt >= MaxPlanLag)
        {
            return "it gets no plans";
        }

        lessFitSince = standby.Fitness < commander.Fitness ? lessFitSince ?? now : null;
        return !isOnProbation && now - lessFitSince >= FitnessPatience ? own.Restriction!.Reason.ToString() : null;
    }

    private Handover SwitchTo(ControlCandidate next, string? why)
    {
        var handover = new Handover(lastCommander, next.Name, why);
        Epoch++;
        if (lastCommander is not null && lastCommander != next.Name)
        {
            fences[lastCommander] = Epoch;
            commander?.Dismiss();
        }

        commander = next;
        lastCommander = next.Name;
        lessFitSince = null;
        return handover;
    }
}
