using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>The result of one call of a planner: a valid proposal, or else a fault.</summary>
/// <param name="Proposal">Has passed validation, but not yet the collision check.</param>
/// <param name="Fault">What went wrong, in words that follow the planner's name.</param>
internal sealed record PlannerAnswer(Proposal? Proposal, string? Fault = null)
{
    /// <summary>Set if the planner threw or overran.</summary>
    public Exception? Error { get; init; }

    /// <summary>How long the planner worked on it.</summary>
    public TimeSpan Duration { get; init; }

    public static PlannerAnswer Threw(Exception error) =>
        new(null, $"threw ({error.GetBaseException().Message})") { Error = error };

    public static PlannerAnswer Overran(TimeSpan limit)
    {
        var error = new TimeoutException($"no answer in {limit.TotalSeconds} s");
        return new(null, $"overran ({error.Message})") { Error = error };
    }
}
