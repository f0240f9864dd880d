using Tiller.Core.Geometry;

namespace Tiller.Perception.Tests;

public class MovingObjectTests
{
    [Theory]
    [InlineData(8, 25, -4, 0, 1.4, true)]
    [InlineData(8, 40, 1, -1.4, 0, true)]
    [InlineData(14, 60, 3.5, -20, 0, false)]
    [InlineData(11, 40, 20, 0, -14, false)]
    public void The_third_scan_gives_the_velocity(
        double speed,
        double x,
        double y,
        double vx,
        double vy,
        bool isPedestrian
    )
    {
        var thing = (isPedestrian ? SceneObject.Pedestrian(x, y) : SceneObject.Car(x, y)) with
        {
            Velocity = new(vx, vy),
        };
        var map = new Scene(Cars.Ioniq5, thing).Drive(0.3, speed)[^1];
        var tolerance = 0.35 + 0.05 * thing.Velocity.Length;
        Assert.Contains(map.Obstacles, obstacle => obstacle.Velocity.DistanceTo(thing.Velocity) < tolerance);
    }

    [Fact]
    public void A_pedestrian_who_sets_off_stops_and_turns_back_shows_each_within_half_a_second()
    {
        var pedestrian = SceneObject
            .Pedestrian(22, -3)
            .Going((0.6, 0, 1.4), (1.5, 0, 0), (2.1, 0, 1.4), (2.8, 0, -1.4));
        var scene = new Scene(Cars.Ioniq5, pedestrian);
        Assert.True(scene.Drive(0.9, 3)[^1].Follows(pedestrian));
        Assert.DoesNotContain(scene.Drive(1, 3)[^1].Obstacles, obstacle => obstacle.IsMoving);
        Assert.True(scene.Drive(1.3, 3)[^1].Follows(pedestrian));
    }

    [Theory]
    [InlineData(18)]
    [InlineData(46)]
    public void A_lead_vehicle_at_the_cars_own_speed_is_followed_through_hard_braking(double x)
    {
        static Vec2 Braking(double time) => new(14 * time - 3 * Math.Pow(Math.Max(0, time - 1), 2), 0);
        var leader = SceneObject.Car(x, 0) with { Motion = Braking };
        var scene = new Scene(Cars.Ioniq5, leader);
        Assert.All(scene.Drive(2, 14).Skip(5), map =>
        {
            var movingObject = Assert.Single(map.Obstacles, obstacle => obstacle.IsMoving);
            Assert.InRange(movingObject.Velocity.DistanceTo(leader.VelocityAt(map.CaptureTime)), 0, 1.4);
        });
    }

    [Theory]
    [InlineData(true, 1.4)]
    [InlineData(true, -1.4)]
    [InlineData(false, 3)]
    public void A_person_close_to_static_objects_keeps_the_velocity_and_gives_them_none(bool cars, double velocity)
    {
        // The gap is 0.3 m.
        var person = cars ? SceneObject.Pedestrian(velocity > 0 ? 14 : 22, -2) : SceneObject.Cyclist(10, -2.05);
        var movingObject = person with { Velocity = new(velocity, 0) };
        SceneObject[] standing = cars
            ? [SceneObject.Car(12, -3.5), SceneObject.Car(17.5, -3.5), SceneObject.Car(23, -3.5)]
            : [SceneObject.Box(20, -2.8, 40, 0.4, 2.5)];

        // The cyclist is one cluster with the wall from the first scan, so the wall must first be seen to stand.
        Assert.All(new Scene(Cars.Ioniq5, [movingObject, .. standing]).Drive(3, 5).Skip(cars ? 4 : 8), map =>
        {
            Assert.True(map.Follows(movingObject, 0.6));
            var moving = map with { Obstacles = Array.FindAll(map.Obstacles, obstacle => obstacle.IsMoving) };
            Assert.InRange(moving.Excess(movingObject), 0, 0.4);
        });
    }

    [Theory]
    [InlineData("ioniq5", 8, 1)]
    [InlineData("erp42", 3, 0.3)]
    public void A_child_who_steps_out_from_behind_a_parked_car_soon_has_a_velocity(
        string vehicle,
        double speed,
        double gap
    )
    {
        var front = 4 * speed;
        var child = SceneObject.Box(front + gap + 0.15, -3, 0.3, 0.6, 1.15).Going((1, 0, 1.4));
        var maps = new Scene(Cars.Named(vehicle), child, SceneObject.Car(front - 2.25, -2.8)).Drive(2.2, speed);

        // It comes level with the car's side at 1.57 s.
        Assert.All(maps.Skip(19), map => Assert.True(map.Follows(child, 0.6)));
    }

    [Fact]
    public void A_pedestrian_behind_a_van_for_two_seconds_coasts()
    {
        var pedestrian = SceneObject.Pedestrian(18, -7.4) with { Velocity = new(0, 1.4) };
        var scene = new Scene(Cars.Ioniq5, pedestrian, SceneObject.Box(13, -3, 2, 1.8, 2.2));
        var maps = scene.Drive(4);
        Assert.Contains(maps, map => map.On(pedestrian).Any(obstacle => obstacle.LastSeen < map.CaptureTime - 1.55));
        Assert.All(maps.Skip(4), map => Assert.True(map.Follows(pedestrian, 0.7)));
    }

    [Fact]
    public void A_crossing_car_keeps_its_place_as_its_front_goes_behind_a_wall()
    {
        var car = SceneObject.Box(20, -16, 1.8, 4.5, 1.5) with { Velocity = new(0, 5) };
        var maps = new Scene(Cars.Ioniq5, car, SceneObject.Box(12, -3, 0.3, 4, 2.5)).Drive(2);
        Assert.All(maps.Skip(6), map =>
        {
            var moving = Assert.Single(map.Obstacles, obstacle => obstacle.IsMoving);
            Assert.InRange(moving.Box.Centre.Y - (5 * map.CaptureTime - 16), -0.6, 0.6);
        });
    }

    [Fact]
    public void Cones_stay_still_as_one_beam_leaves_their_tops_and_the_next_finds_their_feet()
    {
        SceneObject[] cones =
        [
            .. Enumerable.Range(0, 40).Select(i => SceneObject.Cone(20 + 0.53 * i, 2.5 * (i % 8) - 8.7)),
        ];
        var maps = new Scene(Cars.Ioniq5, cones).Drive(3.5, 7);
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle => obstacle.IsMoving);
    }

    [Theory]
    [InlineData(17, 0)]
    [InlineData(12, 0.2)]
    [InlineData(6, -0.2)]
    public void A_street_of_standing_things_stays_still(double speed, double yawRate)
    {
        var things = Enumerable
            .Range(0, 16)
            .Select(i =>
            {
                var station = 10 + 3.0 * i;
                var pose = default(Pose).Advanced(station, station * yawRate / speed);
                var at = pose.ToMap(new(0, i % 2 == 0 ? 3.2 : -3));
                return (i % 5) switch
                {
                    0 => SceneObject.Cone(at.X, at.Y),
                    1 => SceneObject.Box(at.X, at.Y, 5, 0.3, 0.4 + 0.05 * i, yaw: pose.Yaw),
                    _ => SceneObject.Box(at.X, at.Y, 4.4, 1.8, 1.5, yaw: pose.Yaw),
                };
            });
        var maps = new Scene(Cars.Ioniq5, [.. things]).Drive(3, speed, yawRate);
        Assert.DoesNotContain(maps.SelectMany(map => map.Obstacles), obstacle => obstacle.IsMoving || obstacle.Unseen);
    }
}
