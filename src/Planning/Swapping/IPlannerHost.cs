using Tiller.Core.Planning;

namespace Tiller.Planning.Swapping;

/// <summary>A place where one planner runs. Disposal must not wait for a planner that is still working.</summary>
internal interface IPlannerHost : IDisposable
{
    /// <summary>Starts a call. The caller starts no other until this one has completed.</summary>
    /// <returns>Does not fail if the planner does, and never completes if the planner hangs.</returns>
    Task<PlannerAnswer> Plan(Scene scene);
}
