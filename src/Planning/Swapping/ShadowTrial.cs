using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Swapping;

/// <summary>
/// Shadow mode: a new planner works beside the active one, on the same scenes, until it can take over.
/// <para>
/// In real time a cycle does not wait for it, and it skips the scenes that arrive while it is busy. A late answer is
/// never driven on. If it was safe in its own scene and quick enough, it earns an attempt to take over: that cycle
/// waits for the new planner as it would for an active one, and keeps the old planner's answer in reserve.
/// </para>
/// </summary>
/// <param name="planner">The new planner.</param>
/// <param name="request">The id of the swap that asked for it.</param>
/// <param name="startedAt">In the time of the scenes, in seconds.</param>
/// <param name="isLockStep">Every cycle is then an attempt to take over.</param>
internal sealed class ShadowTrial(RunningPlanner planner, double request, double startedAt, bool isLockStep)
{
    /// <summary>In seconds. It is longer than a plug-in may take to load.</summary>
    private const double MaxDuration = 6;

    /// <summary>Two planners seldom stop at the same point before a blockage, so a little less is accepted.</summary>
    private const double NeededFreeShare = 0.9;

    /// <summary>The scene of the call in progress, and what the active planner made of it.</summary>
    private (Scene Scene, Proposal Active)? comparison;
    private bool hasPresentScene;
    private bool attemptsTakeover;
    private bool wasOnlyTooSlow;

    public RunningPlanner Planner => planner;

    public double Request => request;

    /// <summary>Why the trial has failed; null while it goes on.</summary>
    public string? Fault { get; private set; }

    /// <summary>Sets the planner to work, if it is free. Call this before the active planner runs.</summary>
    public void BeginCycle(Scene scene)
    {
        attemptsTakeover = false;
        if (planner.IsBusy && planner.Collect(TimeSpan.Zero) is { } late)
        {
            Fault = late.Fault;
            var isSafe = IsSafe(late);
            attemptsTakeover = isSafe && late.Duration <= planner.Definition.TakeoverTime;
            wasOnlyTooSlow = isSafe && !attemptsTakeover;
        }

        hasPresentScene = !planner.IsBusy && Fault is null;
        if (hasPresentScene)
        {
            planner.Begin(scene);
        }
    }

    /// <returns>The new planner's proposal for this very scene if it takes over now; otherwise null.</returns>
    public Proposal? EndCycle(Scene scene, Proposal active)
    {
        if (hasPresentScene)
        {
            comparison = (scene, active);
            var answer = planner.Collect(TimeToWait());
            if (answer is not null && IsSafe(answer))
            {
                return answer.Proposal;
            }

            Fault = answer?.Fault;
        }

        if (Fault is null && scene.Ego.CaptureTime - startedAt > MaxDuration)
        {
            Fault = wasOnlyTooSlow
                ? $"needs more than {planner.Definition.TakeoverTime.TotalSeconds} s for a plan"
                : $"found no safe path in {MaxDuration} s";
        }

        return null;
    }

    private static double FreeLength(Proposal proposal, Scene scene) =>
        proposal.Path is { } path
            ? Math.Min(Feasibility.SteerableLength(path, scene.Vehicle), scene.Space.Follow(path).Length)
            : 0;

    private TimeSpan TimeToWait()
    {
        if (isLockStep)
        {
            return planner.Definition.Deadline;
        }

        return attemptsTakeover ? planner.Definition.TakeoverTime : TimeSpan.Zero;
    }

    /// <summary>The path must give the car room to stop in, unless the active planner's does not either.</summary>
    private bool IsSafe(PlannerAnswer answer)
    {
        if (answer.Proposal is not { } proposal || comparison is not var (scene, active))
        {
            return false;
        }

        if (proposal.Path is null && active.Path is not null)
        {
            return false;
        }

        var vehicle = scene.Vehicle;
        var roomToStop = PlannedBraking.StoppingDistance(scene.Ego.Speed, vehicle) + vehicle.Wheelbase;
        var needed = Math.Min(FreeLength(active, scene), roomToStop);
        return FreeLength(proposal, scene) >= NeededFreeShare * needed;
    }
}
