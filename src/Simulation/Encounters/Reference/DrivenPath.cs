using Tiller.Core.Geometry;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>The way that the car took, by distance. Beyond its end it goes on along the road.</summary>
internal sealed class DrivenPath
{
    private readonly IReadOnlyList<VehicleState> trace;
    private readonly EncounterRoad road;
    private readonly double[] distances;

    public DrivenPath(IReadOnlyList<VehicleState> trace, EncounterRoad road)
    {
        this.trace = trace;
        this.road = road;
        distances = new double[trace.Count];
        for (var i = 1; i < trace.Count; i++)
        {
            distances[i] = distances[i - 1] + trace[i].Pose.Position.DistanceTo(trace[i - 1].Pose.Position);
        }
    }

    public double Length => distances[^1];

    public double DistanceAt(int tick) => distances[tick];

    public Pose PoseAt(double distance)
    {
        if (distance >= Length)
        {
            var last = road.ToRoad(trace[^1].Pose);
            var further = trace[^1].Speed < 0 ? Length - distance : distance - Length;
            return road.ToMap(last with { Position = last.Position + new Vec2(further, 0) });
        }

        var found = Array.BinarySearch(distances, distance);
        if (found >= 0)
        {
            return trace[found].Pose;
        }

        var next = ~found;
        var share = (distance - distances[next - 1]) / (distances[next] - distances[next - 1]);
        return Pose.Lerp(trace[next - 1].Pose, trace[next].Pose, share);
    }
}
