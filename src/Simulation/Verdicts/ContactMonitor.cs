using Tiller.Core.Geometry;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Verdicts;

/// <summary>
/// Measures the gap between the body and the obstacles, seen from above. What hangs higher than the vehicle does not
/// count.
/// </summary>
internal sealed class ContactMonitor(Scenario scenario)
{
    private readonly World world = new(scenario.Obstacles);
    private readonly HashSet<int> touched = [];

    public double Clearance { get; private set; } = Referee.ClearanceCap;

    public double MinClearance { get; private set; } = Referee.ClearanceCap;

    public int Collisions => touched.Count;

    public ObstacleContact? First { get; private set; }

    /// <returns>The rule that was broken, if any.</returns>
    public string? Observe(double time, Vec2 rearAxle, Vec2[] body, double speed)
    {
        world.Advance(time, rearAxle);
        var centre = (body[0] + body[2]) / 2;
        var bodyReach = body[0].DistanceTo(body[2]) / 2;
        string? broken = null;
        Clearance = Referee.ClearanceCap;
        foreach (var solid in world.Present)
        {
            var leastPossibleGap = solid.Pose.Position.DistanceTo(centre) - solid.Reach - bodyReach;
            if (leastPossibleGap > Clearance || solid.Script.Bottom > scenario.Vehicle.Height)
            {
                continue;
            }

            var gap = solid.DistanceTo(body);
            Clearance = Math.Min(Clearance, gap);
            if (gap == 0)
            {
                touched.Add(solid.Index);
                First ??= new(time, solid.Index, speed);
                broken ??= $"hit obstacle {solid.Index}";
            }
        }

        MinClearance = Math.Min(MinClearance, Clearance);
        return broken;
    }
}
