using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Planning.Behaviours;

/// <summary>Projects an obstacle's outline and velocity from the map frame into the route's Frenet frame.</summary>
internal static class FrenetProjection
{
    /// <summary>
    /// The sine of the greatest angle to the road at which something still keeps its lane: about 24°.
    /// </summary>
    private const double MaxLaneKeepingSine = 0.4;

    /// <summary>
    /// A tracked velocity is that of about this many seconds ago, so it is compared with the road's heading back there.
    /// </summary>
    private const double VelocityLag = 0.27;

    /// <summary>The noise of a tracked lateral speed close to the sensor, in m/s.</summary>
    private const double LateralSpeedNoise = 0.15;

    /// <summary>Its growth for each metre of range, in m/s, since a distant object has fewer returns.</summary>
    private const double LateralSpeedNoisePerMetre = 0.006;

    /// <summary>Within this many metres, the outline of a vehicle ahead is good enough to show its heading.</summary>
    private const double MaxHeadingRange = 25;

    /// <summary>In metres. A shorter box may be only the rear face of a vehicle, and shows no heading.</summary>
    private const double MinSideLength = 1.4;

    /// <summary>Length over width. The long axis of a squarer box is too uncertain.</summary>
    private const double MinSideAspectRatio = 1.8;

    /// <summary>A smaller angle between a box and the road, in radians, is noise.</summary>
    private const double HeadingNoise = 0.15;

    /// <summary>A box at a greater angle to the road, in radians, is a vehicle's rear face and not its side.</summary>
    private const double MaxRelativeHeading = 0.8;

    /// <summary>Keeps the scale positive for something near the centre of a tight bend.</summary>
    private const double MinLengthScale = 0.3;

    /// <summary>
    /// A corner is searched for within this many times the box's extent of the station of its centre. It is more than
    /// 1 because inside a bend one metre spans more than one metre of station.
    /// </summary>
    private const double CornerSearchFactor = 1.5;

    /// <summary>Bounds the time of the search along the route.</summary>
    private const int MaxSearchSteps = 12;

    /// <summary>In vehicle lengths. A longer step could jump over a bend.</summary>
    private const double MaxSearchStepInLengths = 5;

    /// <summary>In vehicle lengths. From this near, an exact projection finishes the search.</summary>
    private const double SearchToleranceInLengths = 0.25;

    /// <summary>Null for what lies more than a vehicle length off the road.</summary>
    public static FrenetObstacle? Of(Obstacle obstacle, RouteAhead road, double vehicleLength)
    {
        var route = road.Route;
        var centre = Locate(road, obstacle.Box.Centre, vehicleLength);
        var roadThere = route.At(centre.Station);

        // No corner is further than this from the centre.
        var extent = (obstacle.Box.Length + obstacle.Box.Width) / 2;
        var isFarLeft = centre.Offset - extent > roadThere.Left + vehicleLength;
        var isFarRight = centre.Offset + extent < -roadThere.Right - vehicleLength;
        if (isFarLeft || isFarRight)
        {
            return null;
        }

        // Over a short obstacle the road is nearly straight, which saves a projection for each corner.
        var isShort = extent < vehicleLength / 2;
        var rear = double.MaxValue;
        var front = double.MinValue;
        var right = double.MaxValue;
        var left = double.MinValue;
        foreach (var corner in obstacle.Outline)
        {
            var place = isShort
                ? ProjectOnTangent(corner, roadThere.Pose, centre.Station)
                : route.Project(corner, centre.Station, CornerSearchFactor * extent);
            rear = Math.Min(rear, place.Station);
            front = Math.Max(front, place.Station);
            right = Math.Min(right, place.Offset);
            left = Math.Max(left, place.Offset);
        }

        var motion = MotionOf(obstacle, road, centre, roadThere);
        var fullLength = AssumedLength(left - right, motion.Velocity.Length);

        // Of a vehicle in line with the sensor, only the near end shows.
        var hiddenLength = motion.KeepsLane ? Math.Max(0, fullLength - (front - rear)) : 0;
        if (rear > road.Car.Station)
        {
            front += hiddenLength;
        }
        else
        {
            rear -= hiddenLength;
        }

        return new(obstacle, rear, front, right, left, motion.Velocity.X, motion.KeepsLane)
        {
            LateralSpeed = motion.LateralSpeed,
        };
    }

    /// <summary>
    /// Metres along a line at an offset from the route, for each metre of station: fewer inside a bend.
    /// </summary>
    public static double LengthScale(RoutePoint road, double offset) =>
        Math.Max(MinLengthScale, 1 - road.Curvature * offset);

    private static FrenetPoint ProjectOnTangent(Vec2 point, Pose tangent, double station)
    {
        var local = tangent.ToLocal(point);
        return new(station + local.X, local.Y);
    }

    private static RoadMotion MotionOf(Obstacle obstacle, RouteAhead road, FrenetPoint centre, RoutePoint roadThere)
    {
        var speedAlong = obstacle.Velocity.Dot(Vec2.Toward(roadThere.Yaw));
        var earlierRoadYaw = road.Route.At(centre.Station - speedAlong * VelocityLag).Yaw;
        var velocity = obstacle.Velocity.Along(Vec2.Toward(earlierRoadYaw));
        var speed = velocity.Length;

        // The velocity may be that of any part of a vehicle. In a bend, the road's heading changes over its length.
        var curvature = Math.Abs(roadThere.Curvature) / LengthScale(roadThere, centre.Offset);
        var isVehicle = speed > RoadUsers.MaxWalkingSpeed;
        var bendAllowance = isVehicle ? Math.Min(MaxLaneKeepingSine, curvature * RoadUsers.CarLength) : 0;
        var keepsLane = obstacle.IsMoving && Math.Abs(velocity.Y) < (MaxLaneKeepingSine + bendAllowance) * speed;

        var range = Math.Abs(centre.Station - road.Car.Station);
        var noise = LateralSpeedNoise + LateralSpeedNoisePerMetre * range + bendAllowance * speed;
        var lateralSpeed = Math.CopySign(Math.Max(0, Math.Abs(velocity.Y) - noise), velocity.Y);
        if (keepsLane && velocity.X > 0 && range < MaxHeadingRange)
        {
            var byHeading = velocity.X * Math.Tan(RelativeHeading(obstacle.Box, roadThere.Yaw));
            lateralSpeed = double.MaxMagnitude(lateralSpeed, byHeading);
        }

        return new(velocity, lateralSpeed, keepsLane);
    }

    private static double AssumedLength(double width, double speed)
    {
        if (width > RoadUsers.MinCarWidth)
        {
            return RoadUsers.CarLength;
        }

        return speed > RoadUsers.MaxWalkingSpeed ? RoadUsers.BicycleLength : 0;
    }

    /// <summary>
    /// The angle of a vehicle to the road, which shows a turn well before its velocity does. Zero if it is straight, or
    /// if its side does not show.
    /// </summary>
    private static double RelativeHeading(OrientedBox box, double roadYaw)
    {
        var length = Math.Max(box.Length, box.Width);
        var width = Math.Min(box.Length, box.Width);
        var showsItsSide = length > Math.Max(MinSideLength, MinSideAspectRatio * width);
        var longAxisYaw = box.Length >= box.Width ? box.Yaw : box.Yaw + Math.PI / 2;
        var angle = Math.IEEERemainder(longAxisYaw - roadYaw, Math.PI);
        return showsItsSide && Math.Abs(angle) is > HeadingNoise and < MaxRelativeHeading ? angle : 0;
    }

    /// <summary>
    /// Steps along the route from the car toward a point. A search for the nearest point of the whole route could find
    /// an earlier or later stretch that only passes near.
    /// </summary>
    private static FrenetPoint Locate(RouteAhead road, Vec2 point, double vehicleLength)
    {
        var maxStep = MaxSearchStepInLengths * vehicleLength;
        var station = road.Car.Station;
        for (var i = 0; i < MaxSearchSteps; i++)
        {
            var ahead = road.Route.At(station).Pose.ToLocal(point).X;
            var isStillFar = Math.Abs(ahead) > SearchToleranceInLengths * vehicleLength;
            if (!isStillFar)
            {
                break;
            }

            station += Math.Clamp(ahead, -maxStep, maxStep);
        }

        return road.Route.Project(point, station, 2 * SearchToleranceInLengths * vehicleLength);
    }

    /// <param name="Velocity">X is along the road and Y to the left, in m/s.</param>
    /// <param name="LateralSpeed">See <see cref="FrenetObstacle.LateralSpeed"/>.</param>
    /// <param name="KeepsLane">See <see cref="FrenetObstacle.KeepsLane"/>.</param>
    private readonly record struct RoadMotion(Vec2 Velocity, double LateralSpeed, bool KeepsLane);
}
