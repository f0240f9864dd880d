using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Swapping;

/// <summary>
/// Holds the planner in use, and changes it while driving. A newcomer runs in shadow, on the same scenes, until it
/// has a path that is safe to follow. One that throws, overruns or talks nonsense gives way to the last built-in
/// planner within the same cycle. No planner's answer leaves here unchecked for feasibility.
/// </summary>
/// <param name="create">Makes a planner by its name.</param>
/// <param name="first">The planner to begin with.</param>
internal sealed class PlannerSwitch(Func<string, IPlanner> create, string first, string firstFallback) : IDisposable
{
    /// <summary>Seconds that a newcomer has to find a path, and between looks at a plug-in's file.</summary>
    private const double ShadowFor = 6,
        WatchEvery = 0.5;

    private Seat? active,
        shadow;
    private double shadowSince,
        watchedAt = double.NegativeInfinity;
    private (DateTime, long) lastSeen,
        lastTried;

    public PlannerChoice Choice { get; private set; } = new(first, firstFallback);

    /// <summary>
    /// Follows a predecessor's or the active node's choice, unless this one has dealt with a later request.
    /// </summary>
    public void Resume(PlannerChoice choice) => Choice = choice.Request >= Choice.Request ? choice : Choice;

    /// <returns>A proposal that is not nonsense, from the planner that <see cref="Choice"/> names afterwards.</returns>
    public Proposal Plan(Scene scene, SwapRequest? request)
    {
        var now = scene.Ego.CaptureTime;
        if (request is not null && request.Id > Math.Max(Choice.Request, shadow?.Request ?? double.NegativeInfinity))
        {
            Shadow(request.Planner, request.Id, now);
        }

        WatchPlugIn(now);
        var current = PlanWithActive(scene);
        return shadow is null ? current : TryShadow(scene, current) ?? current;
    }

    public void Dispose()
    {
        active?.Dispose();
        shadow?.Dispose();
    }

    private static double FreeLength(Proposal proposal, Scene scene) =>
        proposal.Path is { } path
            ? Math.Min(Feasibility.SteerableLength(path, scene.Vehicle), scene.Space.Follow(path).Length)
            : 0;

    private Proposal PlanWithActive(Scene scene)
    {
        if (active?.Name != Choice.Planner)
        {
            active?.Dispose();
            active = new(Choice.Planner, create(Choice.Planner), Choice.Request);
        }

        // With nothing to fall back on, an exception is the stage's own, and its supervisor's to deal with.
        var (proposal, fault) = Choice.Planner == Choice.Fallback ? active.Run(scene) : active.TryRun(scene);
        if (fault is null || Choice.Planner == Choice.Fallback)
        {
            return proposal ?? new(null, $"{active.Name} {fault}");
        }

        Choice = Choice with
        {
            Planner = Choice.Fallback,
            Note = $"{active.Name} {fault}; rolled back to {Choice.Fallback}",
        };
        return PlanWithActive(scene);
    }

    private Proposal? TryShadow(Scene scene, Proposal current)
    {
        var newcomer = shadow!;
        var (proposal, fault) = newcomer.TryRun(scene);

        // It must give the car room to stop in, unless the planner in use cannot either.
        var speed = Math.Abs(scene.Ego.Speed);
        var needed = Math.Min(
            FreeLength(current, scene),
            speed * speed / scene.Vehicle.MaxBraking + scene.Vehicle.Wheelbase
        );
        if (
            proposal is not null
            && (proposal.Path is not null || current.Path is null)
            && FreeLength(proposal, scene) >= 0.9 * needed
        )
        {
            var fallback = active!.Planner is PlugInPlanner ? Choice.Fallback : active.Name;
            var note =
                newcomer.Name == active.Name && newcomer.Planner is PlugInPlanner
                    ? $"{newcomer.Name} was reloaded"
                    : $"{newcomer.Name} took over from {active.Name}";
            active.Dispose();
            (Choice, active, shadow) = (new(newcomer.Name, fallback, newcomer.Request, note), newcomer, null);
            return proposal;
        }

        fault ??= scene.Ego.CaptureTime - shadowSince > ShadowFor ? $"found no safe path in {ShadowFor} s" : null;
        if (fault is not null)
        {
            Choice = Choice with
            {
                Request = Math.Max(Choice.Request, newcomer.Request),
                Note = $"{newcomer.Name} {fault}; {active!.Name} drives on",
            };
            newcomer.Dispose();
            shadow = null;
        }

        return null;
    }

    private void Shadow(string name, double request, double now)
    {
        shadow?.Dispose();
        (shadow, shadowSince) = (new(name, create(name), request), now);
    }

    /// <summary>A new build goes through the shadow like any newcomer, once its file has stopped changing.</summary>
    private void WatchPlugIn(double now)
    {
        if (shadow is not null || active?.Planner is not PlugInPlanner plugIn || Math.Abs(now - watchedAt) < WatchEvery)
        {
            return;
        }

        var version = plugIn.File.Version;
        if (version != default && version != plugIn.Version && version == lastSeen && version != lastTried)
        {
            lastTried = version;
            Shadow(active.Name, Choice.Request, now);
        }

        (watchedAt, lastSeen) = (now, version);
    }

    private sealed record Seat(string Name, IPlanner Planner, double Request) : IDisposable
    {
        /// <returns>The proposal, or else what was wrong with it.</returns>
        public (Proposal?, string?) Run(Scene scene)
        {
            var proposal = Planner.Plan(scene);
            return Feasibility.Nonsense(proposal, scene) is { } nonsense
                ? (null, $"returned {nonsense}")
                : (proposal, null);
        }

        public (Proposal?, string?) TryRun(Scene scene)
        {
            try
            {
                return Run(scene);
            }
            catch (Exception error) when (error is not OutOfMemoryException)
            {
                return (
                    null,
                    $"{(error is TimeoutException ? "overran" : "threw")} ({error.GetBaseException().Message})"
                );
            }
        }

        public void Dispose() => (Planner as IDisposable)?.Dispose();
    }
}
