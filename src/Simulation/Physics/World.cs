using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Physics;

/// <summary>Plays the obstacles' scripts.</summary>
internal sealed class World(IReadOnlyList<ScenarioObstacle> obstacles, Terrain? terrain = null)
{
    private readonly Solid[] solids = [.. obstacles.Select((obstacle, i) => new Solid(i, obstacle, terrain))];
    private readonly List<Solid> present = [];

    /// <summary>The obstacles that exist now.</summary>
    public ReadOnlySpan<Solid> Present => CollectionsMarshal.AsSpan(present);

    /// <summary>Call at every tick, since triggers remember where the car has been.</summary>
    public void Advance(double time, Vec2 rearAxle)
    {
        present.Clear();
        foreach (var solid in solids)
        {
            solid.Advance(time, rearAxle);
            if (solid.Exists)
            {
                present.Add(solid);
            }
        }
    }
}
