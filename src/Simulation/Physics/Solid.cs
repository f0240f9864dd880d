using Tiller.Core.Geometry;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Physics;

/// <summary>An obstacle as it stands at the present tick.</summary>
internal sealed class Solid
{
    /// <summary>The <see cref="Index"/> of what is not in the scenario's list.</summary>
    public const int SceneryIndex = -1;

    private readonly Terrain? terrain;
    private double? scriptStart;

    public Solid(int index, ScenarioObstacle script, Terrain? terrain = null)
    {
        this.terrain = terrain;
        Index = index;
        Script = script;
        scriptStart = script.Trigger is null ? 0 : null;
        Pose = script.Pose;
        Corners = Array.ConvertAll(script.Corners, Pose.ToMap);
        Reach = script.Radius + script.Corners.Select(corner => corner.Length).DefaultIfEmpty().Max();
        StandOnTheGround();
    }

    /// <summary>Its place in the scenario's list.</summary>
    public int Index { get; }

    public ScenarioObstacle Script { get; }

    public bool Exists { get; private set; }

    public Pose Pose { get; private set; }

    public Vec2 Velocity { get; private set; }

    /// <summary>In the map frame, and overwritten as it moves. A cylinder has none.</summary>
    public Vec2[] Corners { get; }

    /// <summary>No part of it is further than this from <see cref="Pose"/>.</summary>
    public double Reach { get; }

    /// <summary>The plane from which its heights count, which touches the ground under its middle.</summary>
    public (Vec2 Centre, double Height, Vec2 Gradient) Footing { get; private set; }

    public void Advance(double time, Vec2 rearAxle)
    {
        if (scriptStart is null && Script.Trigger is { } radius && rearAxle.DistanceTo(Script.Pose.Position) <= radius)
        {
            scriptStart = time;
        }

        var scriptTime = scriptStart is { } start ? time - start : double.NegativeInfinity;
        Exists = scriptTime >= Script.From && scriptTime < Script.Until;
        if (Script.Motion.Length > 0)
        {
            (Pose, Velocity) = Script.MotionAt(scriptTime);
            for (var i = 0; i < Corners.Length; i++)
            {
                Corners[i] = Pose.ToMap(Script.Corners[i]);
            }

            StandOnTheGround();
        }
    }

    /// <summary>Seen from above; zero inside.</summary>
    public double DistanceTo(Vec2 point) =>
        Script.Radius > 0
            ? Math.Max(0, Pose.Position.DistanceTo(point) - Script.Radius)
            : Polygon.Distance(Corners, point);

    /// <summary>Seen from above; zero when they touch.</summary>
    public double DistanceTo(ReadOnlySpan<Vec2> polygon) =>
        Script.Radius > 0
            ? Math.Max(0, Polygon.Distance(polygon, Pose.Position) - Script.Radius)
            : Polygon.Distance(polygon, Corners);

    private void StandOnTheGround()
    {
        if (terrain is not { IsFlat: false })
        {
            return;
        }

        var centre = Corners.Length == 0 ? Pose.Position : Corners.Aggregate((a, b) => a + b) / Corners.Length;
        Footing = (centre, terrain.HeightAt(centre), terrain.GradientAt(centre));
    }
}
