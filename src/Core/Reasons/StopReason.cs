using System.Runtime.Serialization;

namespace Tiller.Core.Reasons;

/// <summary>
/// Why the car stops or slows, as data. <see cref="ReasonText"/> shows which cause uses which property.
/// </summary>
/// <param name="Cause">What kind of reason it is.</param>
/// <param name="Subject">The channel, stage, role, key or obstacle that it is about.</param>
internal sealed record StopReason(StopCause Cause, string? Subject = null)
{
    /// <summary>Metres or seconds.</summary>
    public double Amount { get; init; }

    /// <summary>Text that Tiller did not choose, such as an exception's message.</summary>
    public string? Detail { get; init; }

    /// <summary>The reason that led to this one.</summary>
    public StopReason? Inner { get; init; }

    /// <summary>A further reason that holds as well.</summary>
    public StopReason? Next { get; init; }

    /// <summary>This reason, and each further one.</summary>
    [IgnoreDataMember]
    public IEnumerable<StopReason> Chain => Next is null ? [this] : Next.Chain.Prepend(this with { Next = null });

    public static implicit operator StopReason(StopCause cause) => new(cause);

    /// <summary>Adds those of the other's reasons that this one does not give already.</summary>
    public StopReason And(StopReason other) =>
        other.Chain.Aggregate(this, (all, next) => all.Gives(next) ? all : all.Append(next));

    public override string ToString() => ReasonText.Of(this);

    private bool Gives(StopReason other) =>
        (Cause == other.Cause && Subject == other.Subject) || Inner?.Gives(other) == true || Next?.Gives(other) == true;

    private StopReason Append(StopReason last) => this with { Next = Next?.Append(last) ?? last };
}
