using Tiller.Core.Geometry;
using Tiller.Evaluation.Output;
using Tiller.Recording.Shadow;

namespace Tiller.Host.Shadowing;

/// <summary>One scan in the JSON of <c>tiller shadow</c>. docs/shadow.md describes each key.</summary>
internal sealed record ShadowScan
{
    /// <param name="decision">The stack's on that scan.</param>
    /// <param name="origin">Added to every position.</param>
    public ShadowScan(ShadowDecision decision, Vec2 origin)
    {
        var (scan, ego, map, control) = decision;
        Sweep = scan;
        Time = ego.CaptureTime;
        X = origin.X + ego.Pose.Position.X;
        Y = origin.Y + ego.Pose.Position.Y;
        Yaw = ego.Pose.Yaw;
        Speed = ego.Speed;
        TargetSpeed = control.TargetSpeed;
        Braking = decision.Braking;
        PersonBraking = decision.PersonBraking;
        Offset = decision.Offset;
        Behaviour = DriveSample.NameOf(control.Plan?.Behaviour);
        Reason = control.Reason?.ToString();
        ObstacleId = decision.SlowsFor?.Id;
        Obstacles = map.Obstacles.Length;
        Tracks =
        [
            .. map
                .Obstacles.Where(obstacle => obstacle.IsMoving)
                .Select(obstacle => new Track(
                    obstacle.Id,
                    origin.X + obstacle.Box.Centre.X,
                    origin.Y + obstacle.Box.Centre.Y,
                    obstacle.Box.Yaw,
                    obstacle.Box.Length,
                    obstacle.Box.Width,
                    obstacle.Top,
                    obstacle.Velocity,
                    Age: map.CaptureTime - obstacle.FirstSeen
                )),
        ];
    }

    public int Sweep { get; }

    public double Time { get; }

    public double X { get; }

    public double Y { get; }

    public double Yaw { get; }

    public double Speed { get; }

    public double TargetSpeed { get; }

    public double Braking { get; }

    public double PersonBraking { get; }

    public double Offset { get; }

    public string? Behaviour { get; }

    public string? Reason { get; }

    public int? ObstacleId { get; }

    public int Obstacles { get; }

    public Track[] Tracks { get; }

    /// <summary>A moving obstacle.</summary>
    internal sealed record Track(
        int Id,
        double X,
        double Y,
        double Yaw,
        double Length,
        double Width,
        double Height,
        Vec2 Velocity,
        double Age
    );
}
