using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Sensing;

namespace Tiller.Simulation;

/// <summary>How a simulator that stands in for another is set up.</summary>
/// <param name="Frame">Where on Earth the scenario's local frame lies.</param>
/// <param name="InstantTurns">
/// The LiDAR renders each turn at one instant and sends it in a burst, as MORAI's does.
/// </param>
internal sealed record SensorSetup(MapFrame Frame, bool InstantTurns);

/// <summary>
/// A vehicle, its sensors and a scenario's obstacles. Call <see cref="Sense"/> and <see cref="Step"/> in turn, from one
/// thread.
/// </summary>
internal sealed class Simulator
{
    /// <summary>GPS and traffic signals report at 10 Hz.</summary>
    private const int TicksPerReport = 5;

    private readonly IReadOnlyList<TrafficSignal> signals;
    private readonly BicycleModel vehicle;
    private readonly World world;
    private readonly Lidar lidar;
    private readonly GpsReceiver gps;
    private readonly MotionSensors motion;
    private readonly SensorFaults faults;
    private Pose previousPose;
    private long tick;
    private long signalSequence;

    public Simulator(Scenario scenario, SimulatorSettings settings, int seed, SensorSetup? sensors = null)
    {
        Frame = sensors?.Frame ?? Frame;
        signals = scenario.Signals;
        vehicle = new(scenario.Vehicle, settings, scenario.Start);
        world = new(scenario.Obstacles);
        lidar = Lidar.For(
            scenario.Vehicle.Lidar,
            scenario.Noise.Lidar,
            new(seed, RandomUse.Lidar),
            sensors?.InstantTurns == true
        );
        gps = new(Frame, scenario.Noise.Gps, new(seed, RandomUse.Gps));
        motion = new(scenario.Vehicle, settings, scenario.Noise, seed);
        faults = new(new(seed, RandomUse.Faults));
        foreach (var fault in scenario.Events.Where(scripted => scripted.IsSensorFault))
        {
            faults.Add(fault);
        }

        previousPose = State.Pose;
        world.Advance(0, State.Pose.Position);
    }

    /// <summary>
    /// Puts the local frame at K-City, where grid north is 1.35° off true north: a stack that confuses them will show
    /// it.
    /// </summary>
    public MapFrame Frame { get; } = new(32652, new(302_500, 4_123_700));

    public double Time => SimulatedClock.Seconds(tick);

    public VehicleState State => vehicle.State;

    /// <summary>Adds what the sensors deliver at this tick.</summary>
    public void Sense(List<IInput> into)
    {
        // A silenced sensor is still read, so that its noise after the fault is that of a drive without it.
        var trueYaw = State.Pose.Yaw - Frame.ConvergenceAt(State.Pose.Position);
        var imu = motion.Imu(tick, State, trueYaw);
        if (!IsSilent("imu"))
        {
            into.Add(IsCorrupt("imu") ? faults.Damage(imu) : imu);
        }

        var wheels = motion.Wheels(tick, State, vehicle.Gear);
        into.Add(faults.IsActive(Time, EventKind.WheelsZero) ? wheels with { Speed = 0 } : wheels);
        if (tick % TicksPerReport == 0)
        {
            var text = new Datagram(
                Time,
                gps.Report(Time, State, trueYaw, faults.GpsJump(Time), faults.IsActive(Time, EventKind.GpsZero))
            );
            if (!IsSilent("gps"))
            {
                into.Add(new GpsBytes(IsCorrupt("gps") ? faults.Damage(text) : text));
            }

            for (var i = 0; i < signals.Count; i++)
            {
                into.Add(new SignalSample(Time, signalSequence++, i, signals[i].ColourAt(Time)));
            }
        }

        var packets = lidar.Scan(tick, previousPose, State.Pose, world);
        if (packets.Length > 0 && !IsSilent("lidar"))
        {
            into.Add(new LidarPackets(IsCorrupt("lidar") ? Array.ConvertAll(packets, faults.Damage) : packets));
        }
    }

    /// <summary>Advances one tick. The command takes effect after the vehicle's delay.</summary>
    public void Step(Command command)
    {
        previousPose = State.Pose;
        vehicle.Step(command);
        tick++;
        world.Advance(Time, State.Pose.Position);
    }

    /// <summary>Adds a sensor fault that the scenario does not have. One whose time has passed starts now.</summary>
    public void Inject(ScenarioEvent fault)
    {
        if (!fault.IsSensorFault)
        {
            throw new ArgumentException($"{fault.Kind} acts on the stack, not on a sensor.", nameof(fault));
        }

        faults.Add(fault with { At = Math.Max(fault.At, Time) });
    }

    /// <summary>The obstacles that exist now, each with its place in the scenario's list.</summary>
    public IEnumerable<(int Index, Vec2[] Outline)> ObstacleOutlines() =>
        Array.ConvertAll(world.Present.ToArray(), solid => (solid.Index, solid.Script.OutlineAt(solid.Pose)));

    private bool IsSilent(string sensor) => faults.IsActive(Time, EventKind.Silence, sensor);

    private bool IsCorrupt(string sensor) => faults.IsActive(Time, EventKind.Corrupt, sensor);
}
