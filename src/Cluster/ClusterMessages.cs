using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Runtime.Operating;

namespace Tiller.Cluster;

/// <summary>A perception node's output.</summary>
/// <param name="RemembersSince">When its unbroken memory began. A node with a shorter one adopts this map.</param>
internal sealed record SharedMap(ObstacleMap Map, double RemembersSince);

/// <summary>A planning node's output.</summary>
/// <param name="Perception">The node whose map it was made from.</param>
/// <param name="Course">A fingerprint of the course and vehicle that it was made for.</param>
internal sealed record SharedPlan(Plan Plan, string Perception, string Course);

/// <summary>
/// What control is following, so that the other planner stays in step with it. Null before the first plan.
/// </summary>
internal sealed record PlanInUse(string? Planning, Plan? Plan);

/// <summary>A node's report on itself, several times a second.</summary>
/// <param name="CaptureTimes">By topic, the capture time behind the last output of its own stages.</param>
internal sealed record NodeReport(NodeStatus Status, Dictionary<string, double> CaptureTimes);
