using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A moving obstacle and its predicted motion. What travels along the road follows the road's bends, and keeps any
/// sideways drift for a while. Anything else goes straight on at its velocity.
/// </summary>
/// <param name="OnRoad">Null off the road, and where there is no road.</param>
/// <param name="Route">The road that <paramref name="OnRoad"/> refers to.</param>
/// <param name="Age">Seconds from the sweep that showed it until now.</param>
internal sealed record PredictedObstacle(Obstacle Obstacle, FrenetObstacle? OnRoad, Route? Route, double Age)
{
    /// <summary>
    /// A vehicle that changes lane keeps its drift for about this many seconds more; a walker for longer.
    /// </summary>
    private const double VehicleDriftTime = 1.5,
        WalkerDriftTime = 4;

    /// <summary>
    /// How far something in a lane may wander to each side: this much a second up to a limit, in metres.
    /// </summary>
    private const double WanderRate = 0.06,
        MaxWander = 0.15;

    /// <summary>
    /// The error of a tracked heading, in radians, and the most that it is allowed to add, in metres.
    /// </summary>
    private const double HeadingError = 0.08,
        MaxSpread = 1;

    /// <summary>A vehicle that drifts faster than this, in m/s beyond the noise, is changing lane.</summary>
    private const double LaneChangeDrift = 0.1;

    public double Speed => Obstacle.Velocity.Length;

    public bool IsChangingLane => Speed > FrenetObstacle.WalkingSpeed && Math.Abs(OnRoad?.Drift ?? 0) > LaneChangeDrift;

    /// <summary>It came over from its own lane a moment ago, as a vehicle that passes something does.</summary>
    public bool MayChangeBack { get; init; }

    /// <summary>Where it is expected between two times from now.</summary>
    /// <param name="from">The first time.</param>
    /// <param name="to">The second.</param>
    /// <param name="withUncertainty">Widens it by what the prediction may be off.</param>
    public OrientedBox During(double from, double to, bool withUncertainty)
    {
        var time = Age + (from + to) / 2;
        return OnRoad is { KeepsLane: true }
            ? AlongRoad(OnRoad, time, to - from, withUncertainty)
            : StraightOn(time, to - from, withUncertainty);
    }

    /// <summary>How far to the left of where it is now it is expected, after so many seconds on the road.</summary>
    public double DriftAfter(double time) =>
        OnRoad!.Drift * Math.Min(time, Speed < FrenetObstacle.WalkingSpeed ? WalkerDriftTime : VehicleDriftTime);

    /// <summary>
    /// The band of road to keep out of when it comes the other way, for a meeting after so many seconds. A vehicle
    /// that is changing lane may go back to its own, on the road's wider side, so the car does not cross over to there.
    /// </summary>
    public FrenetObstacle BandToAvoid(double time, double carOffset)
    {
        var place = OnRoad!;
        var drift = DriftAfter(time);
        var band = place with { Right = place.Right + Math.Min(0, drift), Left = place.Left + Math.Max(0, drift) };
        if (!IsChangingLane && !MayChangeBack)
        {
            return band;
        }

        var road = Route!.At(place.Rear);
        if (road.Left > road.Right && carOffset < place.Left)
        {
            return band with { Left = Math.Max(band.Left, road.Left) };
        }

        var comesFromTheRight = road.Right > road.Left && carOffset > place.Right;
        return comesFromTheRight ? band with { Right = Math.Min(band.Right, -road.Right) } : band;
    }

    private OrientedBox AlongRoad(FrenetObstacle place, double time, double span, bool withUncertainty)
    {
        var road = Route!.At((place.Rear + place.Front) / 2 + place.Speed * time).Pose;
        var drift = DriftAfter(time);
        var offset = place.Offset;
        var scale = FrenetObstacle.ScaleAt(Route.At((place.Rear + place.Front) / 2), offset);
        var length = (place.Front - place.Rear) * scale + Math.Abs(place.Speed) * span;
        var width = place.Left - place.Right;
        if (!withUncertainty)
        {
            return new(road.ToMap(new(0, offset + drift)), road.Yaw, length, width);
        }

        // The drift may end at once, so both the lane that it is in and the one that it drifts to count.
        var wander = Math.Min(MaxWander, WanderRate * time);
        return new(road.ToMap(new(0, offset + drift / 2)), road.Yaw, length, width + Math.Abs(drift) + 2 * wander);
    }

    private OrientedBox StraightOn(double time, double span, bool withUncertainty)
    {
        var box = Obstacle.Box;
        var heading = Obstacle.Velocity.Bearing;
        var cos = Math.Abs(Math.Cos(box.Yaw - heading));
        var sin = Math.Abs(Math.Sin(box.Yaw - heading));
        var spread = withUncertainty ? Math.Min(MaxSpread, HeadingError * Speed * time) : 0;
        return new(
            box.Centre + Obstacle.Velocity * time,
            heading,
            cos * box.Length + sin * box.Width + Speed * span,
            sin * box.Length + cos * box.Width + 2 * spread
        );
    }
}
