using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Arcs;
using Tiller.Planning.HybridAStar;
using Tiller.Planning.Lattice;
using Tiller.Planning.Safety;
using Tiller.Planning.Voronoi;

namespace Tiller.Planning.Tests;

/// <summary>
/// On seeded random scenes, no planner's fast test passes a pose that the shared check refuses. Each test also counts
/// both outcomes, so that it cannot pass by refusing everything.
/// <para>
/// The tests use each planner's full margin. Where the car starts too close to something, every planner asks for less,
/// so that it can leave, and so does the lattice beside the car. There the shared check alone decides.
/// </para>
/// </summary>
public class FootprintTests
{
    private const int Scenes = 150;
    private const int PosesPerScene = 60;
    private const int MinOfEachOutcome = 300;
    private const double Rounding = 1e-9;

    /// <summary>In radians to the route. The tests in the Frenet frame are made for a car that goes along it.</summary>
    private const double MaxHeading = 0.5;

    /// <summary>The tests of the road's edges in the Frenet frame may be wrong by this many vehicle widths.</summary>
    private const double EdgeToleranceWidths = 0.05;

    private readonly Random random = new(12);
    private int passed;
    private int refused;

    public static TheoryData<string> Vehicles => ["ioniq5", "erp42", "automata"];

    [Theory]
    [MemberData(nameof(Vehicles))]
    public void The_shared_check_gives_the_distance_between_the_body_and_the_nearest_outline(string vehicle)
    {
        foreach (var (scene, _, pose) in Poses(vehicle, Math.PI))
        {
            var body = scene.Vehicle.BodyAt(pose).Corners();
            var distance = scene.Obstacles.Min(obstacle => Polygon.Distance(body, obstacle.Outline));
            var limit = scene.Vehicle.Width;

            Assert.Equal(Math.Min(distance, limit), scene.Space.Clearance(pose, limit), Rounding);
            Assert.Equal(scene.Space.Clearance(pose, limit), ((FreeSpace)scene.Space).Copy().Clearance(pose, limit));
            Count(distance > scene.Space.MinClearance);
        }

        AssertBothOutcomes();
    }

    [Theory]
    [MemberData(nameof(Vehicles))]
    public void The_lattice_passes_no_pose_within_the_minimum_clearance(string vehicle)
    {
        foreach (var (scene, place, pose) in Poses(vehicle, MaxHeading))
        {
            var margins = LatticeMargins.For(scene, Defaults.Of<LatticeSettings>());
            var section = SectionAt(scene, place);
            foreach (var obstacle in scene.Obstacles)
            {
                section.Add(section.Obstacles, BoundedOutline.Of(obstacle.Outline), margins.Comfortable);
            }

            var heading = Vec2.Toward(pose.Yaw - section.Route.Yaw);
            var gap = section.Gap(section.Obstacles, place.Offset, heading, margins.Comfortable);

            if (Count(gap >= margins.Required))
            {
                AssertClear(scene, pose, Footprint.Of(scene).SearchMargin);
            }
        }

        AssertBothOutcomes();
    }

    [Theory]
    [MemberData(nameof(Vehicles))]
    public void The_lattice_finds_the_edges_of_the_road_within_its_tolerance(string vehicle)
    {
        foreach (var (scene, place, pose) in Poses(vehicle, MaxHeading))
        {
            var section = SectionAt(scene, place);

            if (Count(section.EdgeGap(place.Offset, Vec2.Toward(pose.Yaw - section.Route.Yaw)) >= 0))
            {
                AssertOnRoad(scene, place, pose, EdgeToleranceWidths * scene.Vehicle.Width);
            }
        }

        AssertBothOutcomes();
    }

    [Theory]
    [MemberData(nameof(Vehicles))]
    public void Voronoi_passes_no_pose_within_the_minimum_clearance_or_off_the_road(string vehicle)
    {
        foreach (var (scene, place, pose) in Poses(vehicle, MaxHeading))
        {
            var strip = new FrenetStrip(scene.Road.Route, scene.Vehicle, scene.Course.SpeedLimit, scene.Range);
            var check = new SampleCheck(scene, strip, strip.SampleOf(scene.Start(), 0, 1));

            if (Count(!check.Collides(strip.SampleOf(new(pose, 0), place.Station, 1), check.MinMargin)))
            {
                AssertClear(scene, pose, Footprint.Of(scene).SearchMargin);
                AssertOnRoad(scene, place, pose, EdgeToleranceWidths * scene.Vehicle.Width);
            }
        }

        AssertBothOutcomes();
    }

    [Theory]
    [MemberData(nameof(Vehicles))]
    public void Hybrid_A_star_passes_no_pose_within_the_minimum_clearance_or_off_the_road(string vehicle)
    {
        foreach (var poses in Poses(vehicle, Math.PI).GroupBy(each => each.Scene))
        {
            var scene = poses.Key;
            var index = new CollisionIndex(scene, scene.Ego.Pose, scene.Road.Route.Points[^1].Position);
            foreach (var (_, place, pose) in poses)
            {
                var gap = index.Clearance(pose);

                if (Count(gap > scene.Space.MinClearance))
                {
                    AssertClear(scene, pose, gap);

                    // A cell whose corners are drivable counts as drivable, though a curved edge may cut its side.
                    AssertOnRoad(scene, place, pose, 0.01 * index.Cells.CellSize);
                }
            }
        }

        AssertBothOutcomes();
    }

    /// <summary>
    /// Arcs sees only points on the outlines, and the body's corner can reach between two. So the known tolerance of
    /// its margin is half of their spacing.
    /// </summary>
    [Theory]
    [MemberData(nameof(Vehicles))]
    public void A_free_arc_keeps_its_margin_less_half_the_spacing_of_the_points(string vehicle)
    {
        const int Steps = 20;
        foreach (var poses in Poses(vehicle, Math.PI).GroupBy(each => each.Scene))
        {
            var scene = poses.Key with { Road = null };
            var obstacles = new ObstaclePoints(scene, Defaults.Of<ArcsSettings>(), scene.Range);
            var body = SweptBody.Of(Footprint.Of(scene));

            // A car that starts within the margin of a point may stay there, so such starts are left out.
            var startGap = Math.Sqrt(2) * obstacles.Margin;
            foreach (var (_, _, start) in poses.Where(each => scene.Space.Clearance(each.Pose, startGap) >= startGap))
            {
                var curvature = Between(-1, 1) * scene.Vehicle.MaxCurvature;
                var free = body.FreePath(obstacles.InFrameOf(start), curvature, obstacles.Margin);
                var arc = new Arc(start, curvature, Math.Min(free, 2 * scene.Vehicle.Length));

                Count(arc.Length < free);
                for (var i = 1; i <= Steps; i++)
                {
                    AssertClear(scene, arc.At(arc.Length * i / Steps), obstacles.Margin - obstacles.Spacing / 2);
                }
            }
        }

        AssertBothOutcomes();
    }

    private static CrossSection SectionAt(Scene scene, FrenetPoint place)
    {
        var section = new CrossSection();
        section.Reset(Footprint.Of(scene), scene.Road.Route, place.Station);
        return section;
    }

    private static void AssertClear(Scene scene, Pose pose, double gap) =>
        Assert.InRange(scene.Space.Clearance(pose, gap), gap - Rounding, gap);

    private static void AssertOnRoad(Scene scene, FrenetPoint place, Pose pose, double tolerance)
    {
        var ground = new DrivableGround(scene.Course, scene.Road);
        var corners = Footprint.Of(scene).CornersAt(pose);
        var overhang = corners.Max(corner => ground.Overhang(corner, place.Station, 2 * scene.Vehicle.Length));
        Assert.InRange(overhang, 0, tolerance);
    }

    private bool Count(bool passes)
    {
        passed += passes ? 1 : 0;
        refused += passes ? 0 : 1;
        return passes;
    }

    private void AssertBothOutcomes() =>
        Assert.True(Math.Min(passed, refused) >= MinOfEachOutcome, $"{passed} passed, and {refused} were refused");

    private double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());

    /// <summary>Poses among the obstacles, with the rear axle on the road.</summary>
    private IEnumerable<(Scene Scene, FrenetPoint Place, Pose Pose)> Poses(string name, double maxHeading)
    {
        var vehicle = Cars.Named(name);
        for (var i = 0; i < Scenes; i++)
        {
            var scene = RandomScene(vehicle);
            var route = scene.Road.Route;
            for (var j = 0; j < PosesPerScene; j++)
            {
                var place = new FrenetPoint(Between(3, 8) * vehicle.Length, Between(-1.6, 1.6) * vehicle.Width);
                var yaw = route.At(place.Station).Yaw + Between(-maxHeading, maxHeading);
                yield return (scene, place, new(route.ToMap(place), yaw));
            }
        }
    }

    /// <summary>
    /// A road four vehicles wide, with a radius of at least five vehicle lengths, and thin boxes that the body cannot
    /// lie inside. The car stands well before them.
    /// </summary>
    private Scene RandomScene(VehicleSpec vehicle)
    {
        var length = vehicle.Length;
        var width = vehicle.Width;
        var start = new Pose(Between(-100, 100), Between(-100, 100), Between(-3, 3));
        var route = Roads.Arcs([(12 * length, Between(-0.2, 0.2) / length)], start, 2 * width, 2 * width);
        Obstacle RandomBox()
        {
            var centre = route.ToMap(new(Between(3, 9) * length, Between(-3, 3) * width));
            var box = new OrientedBox(centre, Between(-3, 3), Between(0, length), Between(0, width / 2));
            return new(1, box.Corners(), box, 0, 1);
        }

        Obstacle[] obstacles = [.. Enumerable.Range(0, 6).Select(_ => RandomBox())];
        var course = IdealDrive.On(route);
        var road = new RouteAhead(route, default, route.Length);
        var minClearance = Defaults.Of<PlanningSettings>().MinClearanceFor(vehicle, parking: false);
        return new()
        {
            Vehicle = vehicle,
            Course = course,
            Ego = new(0, 0, route.At(0).Pose, 0),
            Road = road,
            Obstacles = obstacles,
            Space = new FreeSpace(vehicle, course, road, obstacles, minClearance),
            Range = 15 * length,
        };
    }
}
