using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>A tick, with all that was measured since the one before, in any order.</summary>
internal sealed record LocalisationInput(double Time, IMeasurement[] Measurements)
{
    /// <summary>Earlier inputs that the stage may not have seen, because it was down. Oldest first.</summary>
    public LocalisationInput[] Missed { get; init; } = [];
}
