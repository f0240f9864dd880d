using System.Globalization;
using System.Text;
using System.Text.Json;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Tests;

public class SimulatorTests
{
    private static readonly Scenario Noisy = Scenes.Field() with { Noise = new(0.05, 0.003, 0.02) };

    [Fact]
    public void A_seed_gives_the_same_bytes_and_another_seed_others()
    {
        static string Bytes(int seed) =>
            JsonSerializer.Serialize(
                new Simulator(Noisy, Defaults.Of<SimulatorSettings>(), seed)
                    .Run(0.3, new(1, 0, 0.1, Gear.Drive))
                    .Cast<object>()
            );
        Assert.Equal(Bytes(1), Bytes(1));
        Assert.NotEqual(Bytes(1), Bytes(2));
    }

    [Fact]
    public void Changing_the_lidar_leaves_the_other_sensors_noise_alone()
    {
        static ImuSample[] Imu(Scenario scene) =>
            [.. new Simulator(scene, Defaults.Of<SimulatorSettings>(), 1).Run(0.2, Scenes.Coast).OfType<ImuSample>()];
        Assert.Equal(Imu(Noisy), Imu(Noisy with { Vehicle = Cars.Automata }));
    }

    [Fact]
    public void A_fix_is_three_sentences_that_place_the_rear_axle_to_a_tenth_of_a_millimetre()
    {
        var simulator = new Simulator(
            Scenes.Field(start: "'x': 120.5, 'y': -30.25, 'yaw': 1, 'speed': 5"),
            Defaults.Of<SimulatorSettings>(),
            1
        );
        var fixes = simulator.Run(1, Scenes.Coast).OfType<GpsBytes>().ToArray();
        var lines = Sentences(fixes[0]);
        Assert.Equal(10, fixes.Length);
        Assert.Equal(["$GPGST", "$GPGGA", "$GPRMC"], lines.Select(line => line[..6]));
        Assert.All(lines, line =>
            Assert.Equal(Convert.ToInt32(line[^2..], 16), line[1..^3].Aggregate(0, (sum, c) => sum ^ c))
        );
        Assert.Equal(0, Position(simulator, fixes[0]).DistanceTo(new(120.5, -30.25)), 1e-4);

        // 5 m/s in knots; 90° less 1 rad, less the convergence.
        Assert.Equal(["9.719", "31.36"], lines[2].Split(',')[7..9]);
    }

    [Fact]
    public void The_imu_reads_from_true_north_and_feels_the_grade()
    {
        // At 37.24° N, 126.77° E, west of the meridian of 129°, grid north lies 2.23° × sin 37.24° = 1.35° west of true
        // north.
        var imu = new Simulator(Scenes.Field(), Defaults.Of<SimulatorSettings>() with { Grade = 0.1 }, 1)
            .Run(0.02, Scenes.Coast)
            .OfType<ImuSample>()
            .Single();
        Assert.Equal(1.35, double.RadiansToDegrees(imu.TrueYaw.Value), 0.01);
        Assert.Equal(-0.0997, imu.Pitch, 4);
    }

    [Fact]
    public void Gps_and_yaw_noise_have_the_scenarios_sigmas()
    {
        var simulator = new Simulator(Noisy with { Vehicle = Cars.Automata }, Defaults.Of<SimulatorSettings>(), 4);
        var inputs = simulator.Run(40, Scenes.Coast);
        var yaws = inputs.OfType<ImuSample>().Select(sample => sample.TrueYaw.Value).ToArray();
        var mean = yaws.Average();
        Assert.Equal(
            0.05,
            Math.Sqrt(inputs.OfType<GpsBytes>().Average(fix => Position(simulator, fix).LengthSquared) / 2),
            0.004
        );
        Assert.Equal(0.003, Math.Sqrt(yaws.Average(yaw => (yaw - mean) * (yaw - mean))), 0.0002);
    }

    [Fact]
    public void Without_noise_the_wheels_and_the_gyro_are_exact()
    {
        var simulator = new Simulator(Scenes.Field(), Defaults.Of<SimulatorSettings>(), 1);
        simulator.Run(1, new(1, 0, 0.2, Gear.Drive));
        var truth = simulator.State;
        var inputs = simulator.Run(0.02, Scenes.Coast);
        Assert.Equal(new(1, 50, truth.Speed, truth.Steer, Gear.Drive), inputs.OfType<WheelSample>().Single());
        Assert.Equal(truth.Speed * Math.Tan(truth.Steer) / 3, inputs.OfType<ImuSample>().Single().YawRate, 12);
    }

    [Theory]
    [InlineData("lidar", typeof(LidarPackets))]
    [InlineData("gps", typeof(GpsBytes))]
    [InlineData("imu", typeof(ImuSample))]
    public void Silence_and_corruption_touch_one_sensor_for_their_time(string target, Type message)
    {
        var options = new JsonSerializerOptions
        {
            NumberHandling = System.Text.Json.Serialization.JsonNumberHandling.AllowNamedFloatingPointLiterals,
        };
        string[] Text(IEnumerable<IInput> inputs) =>
            [.. inputs.Select(input => JsonSerializer.Serialize<object>(input, options))];
        List<IInput>[] Thirds(string fault)
        {
            var simulator = new Simulator(
                Scenes.Field(
                    fault is null ? "" : $"'events': [{{'at': 0.1, 'do': '{fault}', 'target': '{target}', 'for': 0.1}}]"
                ),
                Defaults.Of<SimulatorSettings>(),
                1
            );
            return [.. Enumerable.Range(0, 3).Select(_ => simulator.Run(0.1, Scenes.Coast))];
        }

        var sound = Thirds(null);
        var silent = Thirds("silence");
        var corrupt = Thirds("corrupt");
        var others = Text(sound[1].Where(input => input.GetType() != message));
        Assert.Equal(others, Text(silent[1]));
        Assert.Equal(others, Text(corrupt[1]).Intersect(Text(sound[1])));
        Assert.Equal(sound[1].Count, corrupt[1].Count);
        Assert.All(new[] { silent, corrupt }, faulty =>
            Assert.Equal(Text([.. sound[0], .. sound[2]]), Text([.. faulty[0], .. faulty[2]]))
        );
    }

    [Fact]
    public void Injected_gps_faults_start_at_once_and_end()
    {
        var simulator = new Simulator(Scenes.Field(), Defaults.Of<SimulatorSettings>(), 1);
        GpsBytes NextFix() => simulator.Run(0.1, Scenes.Coast).OfType<GpsBytes>().Single();
        simulator.Run(0.5, Scenes.Coast);
        simulator.Inject(new(0, EventKind.GpsJump, null, null, 0.05, 6));
        Assert.Equal(6, Position(simulator, NextFix()).Length, 3);
        simulator.Inject(new(0, EventKind.GpsZero, null, null, 0.05, 0));
        Assert.Contains(",0000.00000000,N,00000.00000000,E,4,", Sentences(NextFix())[1]);
        Assert.Equal(0, Position(simulator, NextFix()).Length, 3);
    }

    [Fact]
    public void A_signal_repeats_its_phases()
    {
        var scene = Scenes.Field(
            "'signals': [{'line': [[9, -2], [9, 2]], 'phases': [['red', 0.25], ['green', 0.125], ['yellow', 0.125]]}]"
        );
        var colours = new Simulator(scene, Defaults.Of<SimulatorSettings>(), 1)
            .Run(0.7, Scenes.Coast)
            .OfType<SignalSample>()
            .Select(sample => sample.Colour.ToString()[0]);
        Assert.Equal("RRRGYRR", string.Concat(colours));
    }

    [Fact]
    public void A_triggered_obstacle_runs_its_script_from_the_cars_approach()
    {
        // At 10 m/s the axle is within 20 m after 1.02 s.
        var simulator = new Simulator(
            Scenes.Field(
                "'obstacles': [{'shape': 'box', 'x': 30, 'y': 0, 'length': 2, 'width': 2, 'height': 1, "
                    + "'trigger': 20, 'from': 0, 'until': 1, 'motion': [[0, 30, 0, 0], [1, 30, 4, 0]]}]",
                "'x': 0, 'y': 0, 'yaw': 0, 'speed': 10"
            ),
            Defaults.Of<SimulatorSettings>(),
            1
        );
        simulator.Run(1, Scenes.Coast);
        Assert.Empty(simulator.ObstacleOutlines());
        simulator.Run(0.52, Scenes.Coast);
        Assert.Equal(0, simulator.ObstacleOutlines().Single().Outline[0].DistanceTo(new(29, 1)), 6);
        simulator.Run(0.52, Scenes.Coast);
        Assert.Empty(simulator.ObstacleOutlines());
    }

    private static string[] Sentences(GpsBytes fix) => Encoding.ASCII.GetString(fix.Text.Bytes).Split("\r\n")[..^1];

    private static Vec2 Position(Simulator simulator, GpsBytes fix)
    {
        var cells = Sentences(fix)[1].Split(',');
        static double Degrees(string text, int digits) =>
            double.Parse(text[..digits], CultureInfo.InvariantCulture)
            + double.Parse(text[digits..], CultureInfo.InvariantCulture) / 60;
        return simulator.Frame.ToMap(Degrees(cells[2], 2), Degrees(cells[4], 3));
    }
}
