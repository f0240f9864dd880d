using System.Diagnostics;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Swapping;

/// <summary>Runs a planner on the caller's thread, and validates its answer. The other hosts wrap this one.</summary>
internal sealed class InlinePlannerHost(PlannerDefinition definition) : IPlannerHost
{
    private IPlanner? planner;

    public Task<PlannerAnswer> Plan(Scene scene) => Task.FromResult(Run(scene));

    public PlannerAnswer Run(Scene scene)
    {
        var startedAt = Stopwatch.GetTimestamp();
        try
        {
            // The collision check has scratch state, and the stage or another planner may be using the same scene.
            var ownScene = scene.Space is FreeSpace space ? scene with { Space = space.Copy() } : scene;
            planner ??= definition.Create();
            var proposal = planner.Plan(ownScene);
            var problem = Feasibility.Validate(proposal, ownScene);
            return problem is null
                ? new(proposal) { Duration = Stopwatch.GetElapsedTime(startedAt) }
                : new(null, $"returned {problem}");
        }
        catch (Exception error)
        {
            return PlannerAnswer.Threw(error);
        }
    }

    public void Dispose() => (planner as IDisposable)?.Dispose();
}
