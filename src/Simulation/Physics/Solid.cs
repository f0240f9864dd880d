using Tiller.Core.Geometry;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Physics;

/// <summary>An obstacle as it stands at the present tick.</summary>
internal sealed class Solid
{
    private double? scriptStart;

    public Solid(int index, ScenarioObstacle script)
    {
        Index = index;
        Script = script;
        scriptStart = script.Trigger is null ? 0 : null;
        Pose = script.Pose;
        Corners = Array.ConvertAll(script.Corners, Pose.ToMap);
        Reach = script.Radius + script.Corners.Select(corner => corner.Length).DefaultIfEmpty().Max();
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
}
