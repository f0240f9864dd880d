using System.Collections.Concurrent;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>
/// Runs a planner on one thread of its own, so that a stage without an actor system can give it up too. The thread
/// pool is not used, because planners that never return would drain it.
/// </summary>
internal sealed class ThreadPlannerHost : IPlannerHost
{
    private readonly BlockingCollection<(Scene Scene, TaskCompletionSource<PlannerAnswer> Answer)> calls = [];
    private readonly InlinePlannerHost planner;

    public ThreadPlannerHost(PlannerDefinition definition)
    {
        planner = new(definition);
        new Thread(Serve) { IsBackground = true, Name = $"planner {definition.Name}" }.Start();
    }

    public Task<PlannerAnswer> Plan(Scene scene)
    {
        var answer = new TaskCompletionSource<PlannerAnswer>();
        calls.Add((scene, answer));
        return answer.Task;
    }

    public void Dispose()
    {
        calls.CompleteAdding();
        planner.Dispose();
    }

    private void Serve()
    {
        foreach (var (scene, answer) in calls.GetConsumingEnumerable())
        {
            answer.SetResult(planner.Run(scene));
        }

        // The first call may have made the planner only after the host was disposed of.
        planner.Dispose();
    }
}
