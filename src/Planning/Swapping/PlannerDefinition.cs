using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>How to make a planner, and how long it may take.</summary>
/// <param name="Name">As users give it.</param>
/// <param name="Create">Is called on the planner's own thread, before its first plan.</param>
internal sealed record PlannerDefinition(string Name, Func<IPlanner> Create)
{
    /// <summary>
    /// Longer than the stage's deadline, in lock-step too, so it is the supervisor that deals with a built-in planner
    /// that hangs. This limit only frees the thread that was waiting for it.
    /// </summary>
    private static readonly TimeSpan BuiltInDeadline = TimeSpan.FromSeconds(15);

    /// <summary>The default deadline of a plug-in, which fits twice into the stage's default deadline.</summary>
    private static readonly TimeSpan BuiltInTakeoverTime = TimeSpan.FromSeconds(0.25);

    /// <summary>Null for a built-in planner.</summary>
    public PlugInFile? PlugIn { get; init; }

    /// <summary>A planner that takes longer over one plan is given up.</summary>
    public TimeSpan Deadline { get; init; } = BuiltInDeadline;

    /// <summary>In real time, a planner in shadow takes over only if it answers within this time.</summary>
    public TimeSpan TakeoverTime { get; init; } = BuiltInTakeoverTime;

    public static PlannerDefinition ForPlugIn(string name, PlugInFile file, TimeSpan deadline) =>
        new(name, () => new PlugInPlanner(file))
        {
            PlugIn = file,
            Deadline = deadline,
            TakeoverTime = deadline,
        };
}
