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
    private readonly Thread thread;
    private Task<PlannerAnswer>? lastCall;

    public ThreadPlannerHost(PlannerDefinition definition)
    {
        planner = new(definition);
        thread = new(Serve) { IsBackground = true, Name = $"planner {definition.Name}" };
        thread.Start();
    }

    public Task<PlannerAnswer> Plan(Scene scene)
    {
        var answer = new TaskCompletionSource<PlannerAnswer>();
        calls.Add((scene, answer));
        lastCall = answer.Task;
        return lastCall;
    }

    public void Dispose()
    {
        calls.CompleteAdding();
        if (lastCall is { IsCompleted: false })
        {
            // The thread may never return. The plug-in is marked now, and is unloaded if it does.
            planner.Dispose();
        }
        else
        {
            // An idle thread ends at once, and until then it would keep the plug-in loaded.
            thread.Join();
        }
    }

    private void Serve()
    {
        foreach (var (scene, answer) in calls.GetConsumingEnumerable())
        {
            answer.SetResult(planner.Run(scene));
        }

        planner.Dispose();
    }
}
