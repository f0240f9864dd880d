using Tiller.Core.Messages;
using Tiller.Host.Operating;

namespace Tiller.Host.Cluster;

/// <summary>A perception node's output.</summary>
/// <param name="RemembersSince">When its unbroken memory began. A node with a shorter one adopts this map.</param>
internal sealed record SharedMap(ObstacleMap Map, double RemembersSince);

/// <summary>A planning node's output.</summary>
/// <param name="Perception">The node whose map it was made from.</param>
/// <param name="Course">A fingerprint of the course and vehicle that it was made for.</param>
internal sealed record SharedPlan(Plan Plan, string Perception, string Course);

/// <summary>What control is following, so that the other planner stays in step with it. Null before the first plan.</summary>
internal sealed record PlanInUse(string? Planning, Plan? Plan);

/// <summary>A node's word on itself, several times a second.</summary>
/// <param name="SweepTime">The capture time of its last sweep, if it perceives.</param>
/// <param name="ObstaclesTime">The same for its last obstacle map.</param>
internal sealed record NodeReport(NodeStatus Status, double SweepTime, double ObstaclesTime);
