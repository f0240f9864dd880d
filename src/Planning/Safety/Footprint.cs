using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Safety;

/// <summary>
/// The car's rectangle, the gap that it must keep, and the exact distance test, in metres. <see cref="FreeSpace"/>
/// decides with this test whether a path may be driven. The planners' faster tests take their sizes from here, and only
/// guide a search.
/// </summary>
internal readonly struct Footprint(VehicleSpec vehicle, double minClearance)
{
    /// <summary>
    /// Outlines shift a little from scan to scan. A path that was planned at the very limit would be cut in the next
    /// cycle, so a search keeps this many times the minimum clearance.
    /// </summary>
    private const double SearchMarginFactor = 1.7;

    /// <summary>From the rear axle to the front bumper.</summary>
    public double Front { get; } = vehicle.Nose;

    /// <summary>From the rear axle to the rear bumper.</summary>
    public double Rear { get; } = vehicle.RearOverhang;

    public double HalfLength { get; } = vehicle.Length / 2;

    public double HalfWidth { get; } = vehicle.Width / 2;

    /// <summary>From the rear axle to the rectangle's centre.</summary>
    public double CentreAhead { get; } = vehicle.Nose - vehicle.Length / 2;

    /// <summary>A path is cut where its gap to an obstacle is no greater than this.</summary>
    public double MinClearance => minClearance;

    /// <summary>
    /// The gap to obstacles that a search keeps. Voronoi asks for a little more. Hybrid A* settles for less as a last
    /// resort, and any planner does while the car is too close to something already.
    /// </summary>
    public double SearchMargin => SearchMarginFactor * minClearance;

    public static Footprint Of(Scene scene) => new(scene.Vehicle, scene.Space.MinClearance);

    /// <param name="rearAxle">In the map frame.</param>
    /// <param name="heading">A unit vector.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vec2 CentreAt(Vec2 rearAxle, Vec2 heading) => rearAxle + heading * CentreAhead;

    /// <summary>Anticlockwise from the rear right, in the map frame.</summary>
    public Vec2[] CornersAt(Pose pose) => vehicle.BodyAt(pose).Corners();

    /// <summary>The exact gap from the body to a polygon; zero if they overlap.</summary>
    /// <param name="centre">From <see cref="CentreAt"/>.</param>
    /// <param name="heading">A unit vector.</param>
    /// <param name="polygon">In the map frame.</param>
    public double DistanceTo(Vec2 centre, Vec2 heading, ReadOnlySpan<Vec2> polygon)
    {
        var ahead = heading * HalfLength;
        var left = heading.Left * HalfWidth;
        ReadOnlySpan<Vec2> corners =
        [
            centre - ahead - left,
            centre + ahead - left,
            centre + ahead + left,
            centre - ahead + left,
        ];
        return Polygon.Distance(corners, polygon);
    }

    /// <summary>The square of the exact gap from the body to a point; zero inside the body.</summary>
    /// <param name="fromCentre">The point, in the frame of the body's centre: x forward, y left.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SquaredDistanceTo(Vec2 fromCentre)
    {
        var beyondBumper = Math.Max(0, Math.Abs(fromCentre.X) - HalfLength);
        var beyondSide = Math.Max(0, Math.Abs(fromCentre.Y) - HalfWidth);
        return beyondBumper * beyondBumper + beyondSide * beyondSide;
    }
}
