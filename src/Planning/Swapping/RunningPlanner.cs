using System.Diagnostics;
using System.Runtime.ExceptionServices;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>A planner in its host, with its one call in progress and the deadline of that call.</summary>
internal sealed class RunningPlanner(PlannerDefinition definition, IPlannerHost host) : IDisposable
{
    /// <summary>A plug-in is loaded and compiled in its first call, which may last over many cycles.</summary>
    private static readonly TimeSpan LoadingDeadline = TimeSpan.FromSeconds(5);

    private static readonly PlannerAnswer StillLoading = new(new Proposal(null, "the planner is loading"));

    private Task<PlannerAnswer>? call;
    private long callStartedAt;
    private bool isLoading = definition.PlugIn is not null;

    public PlannerDefinition Definition => definition;

    public string Name => definition.Name;

    public bool IsPlugIn => definition.PlugIn is not null;

    /// <summary>That of a plug-in's file when the planner was started.</summary>
    public FileVersion? Version { get; } = definition.PlugIn?.ReadVersion();

    /// <summary>A call has begun, and its answer has not been collected.</summary>
    public bool IsBusy => call is not null;

    private TimeSpan CallDeadline =>
        isLoading && definition.Deadline < LoadingDeadline ? LoadingDeadline : definition.Deadline;

    /// <summary>Makes a call and waits for it. The answer is never one to an earlier scene.</summary>
    public PlannerAnswer Plan(Scene scene)
    {
        // Only a plug-in's first call can be left over from an earlier cycle.
        if (IsBusy)
        {
            var first = Collect(TimeSpan.Zero);
            if (first?.Proposal is null)
            {
                return first ?? StillLoading;
            }
        }

        Begin(scene);
        return Collect(definition.Deadline) ?? StillLoading;
    }

    public void Begin(Scene scene)
    {
        callStartedAt = Stopwatch.GetTimestamp();
        call = host.Plan(scene);
    }

    /// <summary>
    /// Takes the answer to the call in progress. A planner that has overrun must not be called again.
    /// </summary>
    /// <param name="waitUntil">How long after the start of the call to stop waiting.</param>
    /// <returns>Null if the planner is still working, and within its deadline.</returns>
    public PlannerAnswer? Collect(TimeSpan waitUntil)
    {
        var deadline = CallDeadline;
        var timeLeft = waitUntil - Stopwatch.GetElapsedTime(callStartedAt);
        if (!call!.Wait(timeLeft > TimeSpan.Zero ? timeLeft : TimeSpan.Zero))
        {
            var isOverdue = waitUntil >= deadline || Stopwatch.GetElapsedTime(callStartedAt) >= deadline;
            return isOverdue ? PlannerAnswer.Overran(deadline) : null;
        }

        var answer = call.Result;
        call = null;
        isLoading = false;

        // This concerns the whole process, so no rollback would mend it.
        if (answer.Error is OutOfMemoryException)
        {
            ExceptionDispatchInfo.Throw(answer.Error);
        }

        return answer.Duration > deadline ? PlannerAnswer.Overran(deadline) : answer;
    }

    public void Dispose() => host.Dispose();
}
