namespace Tiller.Planning.Swapping;

/// <summary>Where a stage's planners come from, and where they run.</summary>
/// <param name="Find">Gives the planner of a name.</param>
/// <param name="CreateHost">Makes the place where one runs.</param>
/// <param name="IsLockStep">
/// Each cycle then waits for a planner in shadow, so that a drive does not depend on the computer's speed.
/// </param>
internal sealed record PlannerHosting(
    Func<string, PlannerDefinition> Find,
    Func<PlannerDefinition, IPlannerHost> CreateHost,
    bool IsLockStep
)
{
    /// <summary>Without an actor system, and in lock-step. Only a plug-in gets a thread.</summary>
    public static PlannerHosting InProcess(Func<string, PlannerDefinition> find) =>
        new(
            find,
            definition =>
                definition.PlugIn is null ? new InlinePlannerHost(definition) : new ThreadPlannerHost(definition),
            IsLockStep: true
        );

    public RunningPlanner Start(string name)
    {
        var definition = Find(name);
        return new(definition, CreateHost(definition));
    }
}
