using System.Runtime.ExceptionServices;
using Tiller.Core.Decisions;
using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>
/// Holds the active planner, and changes it while driving. A new one must first pass a <see cref="ShadowTrial"/>. One
/// that throws, overruns or gives an invalid answer is rolled back to the last built-in planner within the same cycle.
/// </summary>
/// <param name="hosting">Starts planners by their names.</param>
/// <param name="first">The planner to begin with.</param>
/// <param name="firstFallback">The built-in planner to roll back to from that one.</param>
internal sealed class PlannerSwitch(PlannerHosting hosting, string first, string firstFallback) : IDisposable
{
    private readonly PlugInWatcher plugInWatcher = new();
    private RunningPlanner? active;
    private ShadowTrial? shadow;

    public PlannerChoice Choice { get; private set; } = new(first, firstFallback);

    /// <summary>
    /// Follows a predecessor's or the active node's choice, unless this one has dealt with a later request.
    /// </summary>
    public void Resume(PlannerChoice choice)
    {
        if (choice.Request >= Choice.Request)
        {
            Choice = choice;
        }
    }

    /// <returns>A valid proposal for this scene, from the planner that <see cref="Choice"/> names afterwards.</returns>
    public Proposal Plan(Scene scene, SwapRequest? request)
    {
        var now = scene.Ego.CaptureTime;
        if (request is not null && IsNew(request))
        {
            StartShadow(request.Planner, request.Id, now);
        }

        if (shadow is null && HasNewBuild(now))
        {
            StartShadow(active!.Name, Choice.Request, now);
        }

        shadow?.BeginCycle(scene);
        var proposal = PlanWithActive(scene);
        if (shadow?.EndCycle(scene, proposal) is { } fromShadow)
        {
            Promote(shadow);
            return fromShadow;
        }

        if (shadow?.Fault is not null)
        {
            Reject(shadow);
        }

        return proposal;
    }

    public void Dispose()
    {
        StopActive();
        StopShadow();
    }

    private bool IsNew(SwapRequest request) =>
        request.Id > Choice.Request && (shadow is null || request.Id > shadow.Request);

    private bool HasNewBuild(double now) =>
        active?.Definition.PlugIn is { } file && plugInWatcher.HasNewBuild(file, active.Version, now);

    private Proposal PlanWithActive(Scene scene)
    {
        if (active?.Name != Choice.Planner)
        {
            StopActive();
            active = hosting.Start(Choice.Planner);
        }

        var answer = active.Plan(scene);
        if (answer.Proposal is { } proposal)
        {
            return proposal;
        }

        if (Choice.Planner != Choice.Fallback)
        {
            Choice = Choice with
            {
                Planner = Choice.Fallback,
                Note = $"{active.Name} {answer.Fault}; rolled back to {Choice.Fallback}",
            };
            return PlanWithActive(scene);
        }

        // With nothing to fall back on, an exception is the stage's own, and its supervisor's to deal with.
        if (answer.Error is { } error)
        {
            ExceptionDispatchInfo.Throw(error);
        }

        return new(null, $"{active.Name} {answer.Fault}");
    }

    private void StartShadow(string name, double request, double now)
    {
        StopShadow();
        shadow = new(hosting.Start(name), request, now, hosting.IsLockStep);
    }

    private void Promote(ShadowTrial trial)
    {
        var oldPlanner = active!;
        var newPlanner = trial.Planner;
        var fallback = oldPlanner.IsPlugIn ? Choice.Fallback : oldPlanner.Name;
        var isReload = newPlanner.IsPlugIn && newPlanner.Name == oldPlanner.Name;
        var outcome = isReload ? "was reloaded" : $"took over from {oldPlanner.Name}";
        Choice = new(newPlanner.Name, fallback, trial.Request, $"{newPlanner.Name} {outcome}");
        StopActive();
        active = newPlanner;
        shadow = null;
    }

    private void Reject(ShadowTrial trial)
    {
        Choice = Choice with
        {
            Request = Math.Max(Choice.Request, trial.Request),
            Note = $"{trial.Planner.Name} {trial.Fault}; {active!.Name} drives on",
        };
        StopShadow();
    }

    private void StopActive()
    {
        active?.Dispose();
        active = null;
    }

    private void StopShadow()
    {
        shadow?.Planner.Dispose();
        shadow = null;
    }
}
