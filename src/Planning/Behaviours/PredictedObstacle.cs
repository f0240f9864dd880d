using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// A moving obstacle with a constant-velocity prediction. What travels along the road is predicted in the Frenet frame:
/// it follows the bends, and keeps its lateral speed for a while. Anything else goes straight on in the map frame.
/// </summary>
/// <param name="Obstacle">As it was seen.</param>
/// <param name="OnRoad">Null off the road, and where there is no road.</param>
/// <param name="Route">The road that <paramref name="OnRoad"/> refers to.</param>
/// <param name="Age">Seconds from the scan that showed it until now.</param>
internal sealed record PredictedObstacle(Obstacle Obstacle, FrenetObstacle? OnRoad, Route? Route, double Age)
{
    /// <summary>
    /// Seconds for which a vehicle keeps its lateral speed. A lane change ends after about that long.
    /// </summary>
    private const double VehicleDriftTime = 1.5;

    /// <summary>The same for a pedestrian, who keeps to no lane.</summary>
    private const double PedestrianDriftTime = 4;

    /// <summary>How fast the lateral uncertainty of something that keeps its lane grows, in m/s to each side.</summary>
    private const double WanderRate = 0.06;

    /// <summary>Its limit, in metres. Without one, traffic in the next lane would block a long path.</summary>
    private const double MaxWander = 0.15;

    /// <summary>The error of a tracked heading, in radians. It widens a straight prediction with distance.</summary>
    private const double HeadingError = 0.08;

    /// <summary>
    /// The most that it adds to each side, in metres, so that a long prediction does not cover the road.
    /// </summary>
    private const double MaxSpread = 1;

    /// <summary>A vehicle whose lateral speed is this much above the noise, in m/s, is changing lane.</summary>
    private const double MinLaneChangeSpeed = 0.1;

    /// <summary>Over the ground, in m/s.</summary>
    public double Speed => Obstacle.Velocity.Length;

    public bool IsAtWalkingSpeed => Speed < RoadUsers.MaxWalkingSpeed;

    public bool IsChangingLane =>
        Speed > RoadUsers.MaxWalkingSpeed && OnRoad is not null && Math.Abs(OnRoad.LateralSpeed) > MinLaneChangeSpeed;

    /// <summary>It came over from its own lane a moment ago, as a vehicle that passes something does.</summary>
    public bool MayChangeBack { get; init; }

    /// <summary>Where it is expected after so many seconds from now, in the map frame.</summary>
    public OrientedBox BoxAt(double time) => SweptBox(time, time, withUncertainty: false);

    /// <summary>The ground that it is expected to cover between two times from now, in the map frame.</summary>
    /// <param name="from">The first time, in seconds.</param>
    /// <param name="to">The second.</param>
    /// <param name="withUncertainty">Widens the box by the error that the prediction may have.</param>
    public OrientedBox SweptBox(double from, double to, bool withUncertainty)
    {
        var sinceScan = Age + (from + to) / 2;
        var duration = to - from;
        return OnRoad is { KeepsLane: true }
            ? AlongRoad(OnRoad, sinceScan, duration, withUncertainty)
            : StraightOn(sinceScan, duration, withUncertainty);
    }

    /// <summary>
    /// How many metres to the left it is expected to move in so many seconds. It must be on the road.
    /// </summary>
    public double LateralShiftAfter(double time)
    {
        var driftTime = IsAtWalkingSpeed ? PedestrianDriftTime : VehicleDriftTime;
        return OnRoad!.LateralSpeed * Math.Min(time, driftTime);
    }

    /// <summary>The band of road to keep out of when it is oncoming, for a meeting after so many seconds.</summary>
    public FrenetObstacle BandToAvoid(double time, double carOffset)
    {
        var present = OnRoad!;
        var shift = LateralShiftAfter(time);
        var band = present with
        {
            Right = present.Right + Math.Min(0, shift),
            Left = present.Left + Math.Max(0, shift),
        };
        if (!IsChangingLane && !MayChangeBack)
        {
            return band;
        }

        // It may go back to its own lane, which is on the road's wider side. So the car must not cross over to there.
        var road = Route!.At(present.Rear);
        if (road.Left > road.Right && carOffset < present.Left)
        {
            return band with { Left = Math.Max(band.Left, road.Left) };
        }

        if (road.Right > road.Left && carOffset > present.Right)
        {
            return band with { Right = Math.Min(band.Right, -road.Right) };
        }

        return band;
    }

    private OrientedBox AlongRoad(FrenetObstacle seen, double time, double duration, bool withUncertainty)
    {
        var road = Route!.At(seen.Station + seen.Speed * time).Pose;
        var shift = LateralShiftAfter(time);
        var scale = FrenetProjection.LengthScale(Route.At(seen.Station), seen.Offset);
        var length = (seen.Front - seen.Rear) * scale + Math.Abs(seen.Speed) * duration;
        if (!withUncertainty)
        {
            return new(road.ToMap(new(0, seen.Offset + shift)), road.Yaw, length, seen.Width);
        }

        // The lateral motion may end at once, so the box covers both the present offset and the shifted one.
        var wander = Math.Min(MaxWander, WanderRate * time);
        var width = seen.Width + Math.Abs(shift) + 2 * wander;
        return new(road.ToMap(new(0, seen.Offset + shift / 2)), road.Yaw, length, width);
    }

    /// <summary>The box is aligned with the velocity, and encloses the obstacle's own.</summary>
    private OrientedBox StraightOn(double time, double duration, bool withUncertainty)
    {
        var box = Obstacle.Box;
        var heading = Obstacle.Velocity.Bearing;
        var cos = Math.Abs(Math.Cos(box.Yaw - heading));
        var sin = Math.Abs(Math.Sin(box.Yaw - heading));
        var spread = withUncertainty ? Math.Min(MaxSpread, HeadingError * Speed * time) : 0;
        var length = cos * box.Length + sin * box.Width + Speed * duration;
        var width = sin * box.Length + cos * box.Width + 2 * spread;
        return new(box.Centre + Obstacle.Velocity * time, heading, length, width);
    }
}
