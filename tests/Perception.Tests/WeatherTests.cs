using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Tests;

/// <summary>
/// The scene gives every return an intensity of zero, so each object here is as faint as the weather.
/// </summary>
public class WeatherTests
{
    [Theory]
    [InlineData("rain", 0)]
    [InlineData("rain", 8)]
    [InlineData("snow", 0)]
    [InlineData("snow", 8)]
    [InlineData("a few flakes", 0)]
    [InlineData("a few flakes", 3)]
    [InlineData("dust", 0)]
    [InlineData("dust", 8)]
    public void Weather_alone_leaves_the_map_empty(string weather, double speed)
    {
        var scene = new Scene(Cars.Ioniq5) { Tamper = Weather(weather) };
        Assert.All(scene.Drive(3, speed), map => Assert.Empty(map.Obstacles));
    }

    [Theory]
    [InlineData("rain")]
    [InlineData("snow")]
    [InlineData("dust")]
    public void Small_dark_things_are_found_in_it_and_kept(string weather)
    {
        SceneObject[] things =
        [
            SceneObject.Cone(28, 0),
            SceneObject.Box(28, 2.5, 0.25, 0.35, 1.15),
            SceneObject.Box(28, -3.5, 0.06, 3, 1, 0.9),
        ];
        var scene = new Scene(Cars.Ioniq5, things) { Tamper = Weather(weather) };
        scene.Drive(3.6, speed: 4);

        // From a gap of 10 m to one of 2 m.
        Assert.All(scene.Drive(2, speed: 4), map =>
        {
            Assert.All(things, thing =>
                Assert.True(map.On(thing).Length > 0, $"{thing.Top} m tall, {map.CaptureTime:F1} s")
            );
            Assert.InRange(map.Excess(things), 0, 0.35);
        });
    }

    [Theory]
    [InlineData("rain")]
    [InlineData("snow")]
    [InlineData("dust")]
    public void A_dark_pole_4_cm_thick_is_found_in_it_from_10_m(string weather)
    {
        var pole = SceneObject.Post(28, 0, 0.02, 1.8);
        var scene = new Scene(Cars.Ioniq5, pole) { Tamper = Weather(weather) };
        scene.Drive(4.1, speed: 4);
        Assert.All(scene.Drive(1.5, speed: 4), map => Assert.NotEmpty(map.On(pole)));
    }

    [Fact]
    public void A_far_leader_whose_returns_are_often_lost_leaves_nothing_behind()
    {
        var leader = SceneObject.Car(58, 0) with { Velocity = new(6, 0) };
        var scene = new Scene(Cars.Ioniq5, leader) { Tamper = Weather("rain") };
        scene.Drive(4, speed: 7);

        var maps = scene.Drive(8, speed: 7);

        // The bumper is 2.35 m ahead of the sensor, and the car needs 13 m to stop gently.
        Assert.All(maps, map => Assert.InRange(map.DistanceTo(map.Viewpoint.X + 8, 0), 7, 100));
    }

    [Theory]
    [InlineData(3.3)]
    [InlineData(3.6)]
    [InlineData(3.9)]
    public void An_oncoming_car_whose_returns_are_often_lost_does_not_seem_to_swerve(double offset)
    {
        var oncoming = SceneObject.Car(80, offset) with { Velocity = new(-11, 0) };
        var scene = new Scene(Cars.Ioniq5, oncoming) { Tamper = Weather("rain") };

        var moving = scene.Drive(2.4, speed: 13).SelectMany(map => map.Obstacles).Where(piece => piece.IsMoving);

        Assert.InRange(moving.Max(piece => Math.Abs(piece.Velocity.Y)), 0, 1);
    }

    [Fact]
    public void In_clear_air_a_dark_post_is_found_as_early_as_a_bright_one()
    {
        static int FirstScanWithIt(float intensity) =>
            new Scene(Cars.Ioniq5, SceneObject.Post(30, 0, 0.05, 1))
            {
                Tamper = sweep => sweep.Intensity.Fill(intensity),
            }
                .Drive(2.2, speed: 11)
                .FindIndex(map => map.Obstacles.Length > 0);

        Assert.InRange(FirstScanWithIt(intensity: 0), 0, FirstScanWithIt(intensity: 100));
    }

    [Fact]
    public void A_net_that_stops_few_beams_is_found_because_it_stays_in_place()
    {
        var random = new Random(1);
        var scene = new Scene(Cars.Ioniq5)
        {
            Tamper = sweep =>
                Intercept(sweep, (x, y) => x > 10 && Math.Abs(y / x) < 0.2 && random.NextDouble() < 0.15 ? 10 / x : 1),
        };
        Assert.InRange(scene.Drive(2)[^1].DistanceTo(11.5, 0), 0, 0.5);
    }

    [Fact]
    public void A_scan_that_was_thinned_out_loses_no_obstacle()
    {
        var cone = SceneObject.Cone(8, 0);
        var scene = new Scene(Cars.Ioniq5, cone) { Tamper = KeepOneInEachCube };
        Assert.NotEmpty(scene.Drive(0.3)[^1].On(cone));
    }

    private static void KeepOneInEachCube(Sweep sweep)
    {
        HashSet<(double, double, double)> cubes = [];
        for (var i = 0; i < sweep.Count; i++)
        {
            if (!cubes.Add((Math.Floor(sweep.X[i] / 0.2), Math.Floor(sweep.Y[i] / 0.2), Math.Floor(sweep.Z[i] / 0.2))))
            {
                sweep.X[i] = float.NaN;
            }
        }
    }

    private static Action<Sweep> Weather(string kind)
    {
        var random = new Random(5);
        if (kind == "a few flakes")
        {
            return sweep => AddFlakes(sweep, random);
        }

        double Exponential(double mean) => -mean * Math.Log(1 - random.NextDouble());
        double Particle(double share, double meanRange) =>
            random.NextDouble() < share ? 1 + Exponential(meanRange) : 1000;
        double Dust() => Exponential(60) is var range and < 9 ? range : 1000;
        Func<double> rangeOfParticle = kind switch
        {
            "rain" => () => Particle(0.01, 3),
            "snow" => () => Particle(0.02, 6),
            _ => Dust,
        };
        return sweep =>
            Intercept(sweep, (x, y) =>
                random.NextDouble() < 0.15 ? double.NaN : rangeOfParticle() / new Vec2(x, y).Length
            );
    }

    /// <summary>Too few to count as weather, but each is in the way of three firings, which makes a cluster.</summary>
    private static void AddFlakes(Sweep sweep, Random random)
    {
        for (var flake = 0; flake < 8; flake++)
        {
            var bearing = Math.Tau * random.NextDouble();
            var range = 3 + 5 * random.NextDouble();
            var z = range * Math.Tan(double.DegreesToRadians(-1 - 2 * random.Next(5)));
            for (var firing = 0; firing < 3; firing++)
            {
                var position = Vec2.Toward(bearing + 0.0035 * firing) * range;
                sweep.Add((float)position.X, (float)position.Y, (float)z);
            }
        }
    }

    /// <param name="shareOfRange">How far along its way each beam is stopped.</param>
    private static void Intercept(Sweep sweep, Func<double, double, double> shareOfRange)
    {
        for (var i = 0; i < sweep.Count; i++)
        {
            var share = (float)Math.Min(1, shareOfRange(sweep.X[i], sweep.Y[i]));
            sweep.X[i] *= share;
            sweep.Y[i] *= share;
            sweep.Z[i] *= share;
        }
    }
}
