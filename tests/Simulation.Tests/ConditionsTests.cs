using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Simulation.Landscape;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Tests;

/// <summary>Each condition, against a figure that is worked out by hand.</summary>
public class ConditionsTests
{
    // VLP-16 lasers by elevation in degrees.
    private const int Minus15 = 0;
    private const int Plus1 = 1;
    private const int Minus5 = 10;

    private static readonly Command Brake = new(0, 1, 0, Gear.Drive);

    [Fact]
    public void Keys_are_read_in_either_spelling_and_written_back_as_a_scenario_has_them()
    {
        var conditions = Road("'steer_delay': 0.25, 'gpsLate': 0.1, 'mount': [1, 2, 3], 'verge': true").Conditions;
        Assert.Equal(
            """{"verge":true,"steerDelay":0.25,"mount":[1,2,3],"gpsLate":0.1}""",
            conditions.ToJson().ToJsonString()
        );
    }

    [Theory]
    [InlineData("'rian': 0.1", "conditions.rian")]
    [InlineData("'hills': 5", "conditions.hills")]
    [InlineData("'mount': [1, 2]", "conditions.mount")]
    [InlineData("'gps_late': 0.1, 'gpsLate': 0.2", "two spellings")]
    public void A_mistake_is_named(string conditions, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => Road(conditions)).Message);

    [Fact]
    public void The_ground_has_the_given_grade_kerb_camber_and_hump()
    {
        var hills = TerrainOf("'hills': 0.06, 'hillLength': 100");
        Assert.Equal(0.06 / double.Hypot(1, 0.3), hills.GradientAt(new(25, 0)).X, 0.0005);

        var street = TerrainOf("'kerbs': 0.12, 'camber': 0.02, 'humps': 0.08");
        Assert.Equal(0.06, street.HeightAt(new(10, 0)), 0.001);
        Assert.Equal(0, street.HeightAt(new(10, 3.05)), 0.001);
        Assert.Equal(0.12, street.HeightAt(new(10, -3.15)), 0.001);
        Assert.Equal(0.06 + 0.08, street.HeightAt(new(30, 0)), 0.001);
    }

    [Fact]
    public void A_beam_ends_where_it_meets_the_hill()
    {
        var terrain = TerrainOf("'hills': 0.07");
        var range = Ranges("'hills': 0.07", Minus5).MinBy(r => r.Azimuth).Range;
        var (sin, cos) = Math.SinCos(double.DegreesToRadians(5));

        // The car stands at the bottom of the valley, where its nose is raised by the ground under the front axle.
        var noseUp = terrain.HeightAt(new(3, 0)) / 3;
        var beamHeight = 1.7 + 0.004 - range * sin + noseUp * (1.5 + range * cos);
        Assert.Equal(terrain.HeightAt(new(1.5 + range * cos, 0)), beamHeight, 0.01);
    }

    [Fact]
    public void A_sensor_that_is_pitched_down_meets_the_road_sooner()
    {
        var range = Ranges("'mount': [0, 2, 0]", Minus5).MinBy(r => r.Azimuth).Range;
        Assert.Equal(1.704 / Math.Sin(double.DegreesToRadians(7)), range, 0.03);
    }

    [Fact]
    public void The_roof_stops_the_lowest_beam() =>
        Assert.Equal(0.58, Ranges("'roof': true", Minus15).MinBy(r => r.Azimuth).Range, 0.01);

    [Theory]
    [InlineData("'rain': 0.1", Plus1, 0.1)]
    [InlineData("'snow': 0.1", Plus1, 0.1)]
    [InlineData("'dropout': 0.3", Minus5, 0.7)]
    public void Weather_changes_the_given_share_of_the_beams(string conditions, int laser, double returning) =>
        Assert.Equal(returning, Ranges(conditions, laser).Average(r => r.Range > 0 ? 1 : 0), 0.035);

    [Fact]
    public void Dust_stops_beams_by_its_mean_free_path()
    {
        var ahead = Ranges("'dust': 8", Minus5, x: 28).Where(r => r.Azimuth is < 12 or > 348);
        Assert.Equal(1 - Math.Exp(-4.0 / 8), ahead.Average(r => r.Range < 13 ? 1 : 0), 0.12);
    }

    [Fact]
    public void The_verge_stays_off_the_road_and_hides_no_one()
    {
        const string Walker =
            "'obstacles': [{'shape': 'cylinder', 'x': 100, 'y': -6, 'radius': 0.3, 'height': 1.7, "
            + "'motion': [[0, 100, -6, 0], [9, 100, 6, 0]]}]";
        var scenario = Road("'verge': true", more: Walker);
        var standing = Scenery
            .Along(scenario, new(scenario.Course), new(1, RandomUse.Scenery))
            .Where(thing => thing.Bottom < 2);

        Assert.NotEmpty(standing);
        Assert.All(standing, thing =>
        {
            Assert.All(thing.OutlineAt(thing.Pose), corner => Assert.True(Math.Abs(corner.Y) > 3.2));
            Assert.True(Math.Abs(thing.Pose.Position.X - 100) > 40 || thing.Corners[0].Length < 0.5);
        });
    }

    [Fact]
    public void Weak_late_brakes_need_the_distance_that_they_should()
    {
        var simulator = Start(Road("'brakes': 0.6, 'pedalDelay': 0.3, 'pedalLag': 0", speed: 10));
        simulator.Run(4, Brake);

        // 0.3 s at 10 m/s, and then 4.2 m/s² of brakes and 0.12 of drag.
        Assert.Equal(3 + 9.96 * 9.96 / (2 * 4.32), simulator.State.Pose.Position.X, 0.1);
    }

    [Fact]
    public void The_steering_reports_its_command_and_not_its_error()
    {
        var simulator = Start(Road("'steerOffset': 0.02, 'steerScale': 0.9"));
        var reported = simulator.Run(1.5, Brake with { Steer = 0.2 }).OfType<WheelSample>().Last().Steer;
        Assert.Equal(0.2, reported, 0.001);
        Assert.Equal(0.9 * 0.2 + 0.02, simulator.State.Steer, 0.001);
    }

    [Fact]
    public void Tyres_understeer_and_the_body_leans_outwards()
    {
        var simulator = Start(Road("'grip': 1, 'sway': true", speed: 14));
        var imu = simulator.Run(4, new(0.07, 0, 0.03, Gear.Drive)).OfType<ImuSample>().Last();
        var speed = simulator.State.Speed;
        var understeer = (1 / 10.5 - 1 / 14.0) / 9.81;
        Assert.Equal(speed * 0.03 / (3 + understeer * speed * speed), imu.YawRate, 0.002);
        Assert.Equal(0.008 * speed * imu.YawRate, imu.Roll, 0.001);
    }

    [Fact]
    public void A_late_sensor_arrives_late_and_says_nothing_of_it()
    {
        var inputs = Start(Road("'gpsLate': 0.14, 'lidarLate': 0.1")).Run(0.2, Brake);
        Assert.Equal(0.14, Assert.Single(inputs.OfType<GpsBytes>()).Text.ArrivalTime, 1e-6);
        Assert.InRange(inputs.OfType<LidarPackets>().First().Packets[0].ArrivalTime, 0.1, 0.11);
    }

    [Fact]
    public void Gps_drifts_smoothly_and_jumps_at_the_given_rate()
    {
        var errors = new Sensing.GpsErrors(new() { GpsDrift = 0.5, GpsJumps = 2 }, new(1, RandomUse.GpsErrors));
        var track = Enumerable.Range(0, 60_000).Select(i => errors.At(i * 0.1)).ToArray();
        var steps = track.Zip(track.Skip(1), (a, b) => a.DistanceTo(b)).ToArray();

        // Each of 200 jumps in 100 minutes has a start and an end.
        Assert.InRange(steps.Count(step => step > 2), 330, 470);
        Assert.InRange(steps.Where(step => step < 2).Average(), 0.02, 0.04);
        Assert.Equal(0.5, Math.Sqrt(track.Where(error => error.Length < 2).Average(error => error.X * error.X)), 0.12);
    }

    [Fact]
    public void Wheel_faults_lose_or_spoil_some_reports()
    {
        var faults = new Sensing.WheelFaults(perMinute: 30, new(1, RandomUse.WheelFaults));
        var sent = Enumerable.Range(0, 3000).Select(i => new WheelSample(i * Tick.Period, i, i + 1, 0, Gear.Drive));
        var received = sent.Select(faults.Apply).ToArray();

        Assert.Contains(null, received);
        Assert.Contains(received, sample => sample?.Speed == 0);
        Assert.Contains(received, sample => sample?.Speed > 0 && sample.Speed <= sample.Sequence);
        Assert.InRange(
            received.Count(sample => sample?.Speed == sample?.Sequence + 1 && sample is not null),
            2500,
            2950
        );
    }

    private static Scenario Road(string conditions, double x = 0, double speed = 0, string more = "") =>
        Scenes.Parse(
            "{'route': {'points': [[0, 0], [100, 0], [200, 0]], 'left': 3, 'right': 3}, "
                + $"'start': {{'x': {x}, 'y': 0, 'yaw': 0, 'speed': {speed}}}, "
                + $"'sensors': {{'gpsNoise': 0, 'yawNoise': 0, 'lidarNoise': 0}}, 'conditions': {{{conditions}}}, {more}}}"
        );

    private static Simulator Start(Scenario scenario) => new(scenario, Defaults.Of<SimulatorSettings>(), 1);

    private static Terrain TerrainOf(string conditions)
    {
        var scenario = Road(conditions);
        return new(scenario.Conditions, new(scenario.Course), scenario.Start.Pose);
    }

    /// <summary>One laser's first firing in each block of one turn, from a standing car.</summary>
    private static (double Azimuth, double Range)[] Ranges(string conditions, int laser, double x = 0) =>
        [
            .. from batch in Start(Road(conditions, x)).Run(0.12, Brake).OfType<LidarPackets>()
            from packet in batch.Packets
            from block in Enumerable.Range(0, 12)
            select (
                BitConverter.ToUInt16(packet.Bytes, 100 * block + 2) / 100.0,
                BitConverter.ToUInt16(packet.Bytes, 100 * block + 4 + 3 * laser) * 0.002
            ),
        ];
}
