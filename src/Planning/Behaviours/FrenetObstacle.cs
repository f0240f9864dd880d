using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>
/// An obstacle's bounds in the route's Frenet frame (its SL boundary), in metres. A station is a distance along the
/// route, and an offset is a distance to the left of it. <see cref="FrenetProjection"/> makes these.
/// </summary>
/// <param name="Obstacle">The same thing in the map frame.</param>
/// <param name="Rear">Its lowest station, whichever way it faces.</param>
/// <param name="Front">Its highest station.</param>
/// <param name="Right">Its lowest offset.</param>
/// <param name="Left">Its highest offset.</param>
/// <param name="Speed">Along the route, in m/s; negative for oncoming traffic.</param>
/// <param name="KeepsLane">It moves along the road and not across it, so it is expected to follow the bends.</param>
internal sealed record FrenetObstacle(
    Obstacle Obstacle,
    double Rear,
    double Front,
    double Right,
    double Left,
    double Speed,
    bool KeepsLane
)
{
    /// <summary>In metres. A virtual obstacle is cut into straight pieces, so that it follows a bend.</summary>
    private const double MaxPieceLength = 4;

    /// <summary>Its speed to the left, in m/s, less what may be noise.</summary>
    public double LateralSpeed { get; init; }

    /// <summary>The station of its middle.</summary>
    public double Station => (Rear + Front) / 2;

    /// <summary>The offset of its middle.</summary>
    public double Offset => (Right + Left) / 2;

    public double Width => Left - Right;

    public bool IsCar => Width > RoadUsers.MinCarWidth;

    /// <summary>It travels the same way as the car, whether it is ahead or behind.</summary>
    public bool IsSameDirection => KeepsLane && Speed > 0;

    public bool IsOncoming => KeepsLane && Speed < 0;

    /// <summary>Whether it leaves less than a margin to the band of road between two offsets.</summary>
    public bool Overlaps(double right, double left, double margin) => Right - margin < left && Left + margin > right;

    /// <summary>
    /// Whether it leaves less than a margin to the car's lane. A course has no lane map, so that lane is the band
    /// which the car's body covers when it drives on the route.
    /// </summary>
    public bool OverlapsEgoLane(Scene scene, double margin = 0) => OverlapsBodyAt(offset: 0, scene, margin);

    /// <summary>Whether it leaves less than a margin to the band that the car covers at its present offset.</summary>
    public bool OverlapsEgoBand(Scene scene, double margin = 0) =>
        OverlapsBodyAt(scene.Road!.Car.Offset, scene, margin);

    /// <summary>
    /// Static obstacles that cover its band of road between two stations. Planners know only static obstacles, so
    /// this is how they are kept out of road that moving traffic will use.
    /// </summary>
    /// <param name="route">The road in use.</param>
    /// <param name="from">The first station.</param>
    /// <param name="to">The last station.</param>
    /// <param name="padding">Metres added on each side.</param>
    public IEnumerable<Obstacle> VirtualObstacles(Route route, double from, double to, double padding)
    {
        var pieces = (int)Math.Ceiling((to - from) / MaxPieceLength);
        for (var i = 0; i < pieces; i++)
        {
            var startStation = double.Lerp(from, to, (double)i / pieces);
            var endStation = double.Lerp(from, to, (i + 1.0) / pieces);
            var start = route.ToMap(new(startStation, Offset));
            var end = route.ToMap(new(endStation, Offset));
            var yaw = (end - start).Bearing;
            var box = new OrientedBox((start + end) / 2, yaw, start.DistanceTo(end), Width + 2 * padding);
            yield return Obstacle with
            {
                Outline = box.Corners(),
                Box = box,
                Velocity = default,
            };
        }
    }

    private bool OverlapsBodyAt(double offset, Scene scene, double margin)
    {
        var halfWidth = scene.Vehicle.Width / 2;
        return Overlaps(offset - halfWidth, offset + halfWidth, margin);
    }
}
