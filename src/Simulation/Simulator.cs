using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Landscape;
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
    private readonly GpsErrors gpsErrors;
    private readonly WheelFaults wheelFaults;
    private readonly LateDelivery delivery;
    private readonly double gpsUntil;
    private VehicleState previous;
    private long tick;
    private long signalSequence;

    public Simulator(Scenario scenario, SimulatorSettings settings, int seed, SensorSetup? sensors = null)
    {
        Frame = sensors?.Frame ?? Frame;
        signals = scenario.Signals;
        var conditions = scenario.Conditions;
        var tracer = default(BeamTracer);
        var terrain = default(Terrain);
        var mount = scenario.Vehicle.Lidar;
        if (conditions.AffectsBeams || mount.Roll != 0 || mount.Pitch != 0)
        {
            var road = new RoadLayout(scenario.Course);
            terrain = new(conditions, road, scenario.Start.Pose);
            var scenery = Scenery.Along(scenario, road, new(seed, RandomUse.Scenery));
            tracer = new(scenario, terrain, scenery, new(seed, RandomUse.Beams));
        }

        vehicle = new(scenario.Vehicle, settings, scenario.Start, conditions, terrain);
        world = new(scenario.Obstacles, terrain);
        lidar = CreateLidar(scenario, tracer, new(seed, RandomUse.Lidar), sensors?.InstantTurns == true);
        var reportedSigma =
            conditions.GpsDrift > 0 ? double.Hypot(scenario.Noise.Gps, conditions.GpsDrift) : scenario.Noise.Gps;
        gps = new(Frame, scenario.Noise.Gps, reportedSigma, new(seed, RandomUse.Gps));
        gpsErrors = new(conditions, new(seed, RandomUse.GpsErrors));
        gpsUntil = conditions.GpsUntil ?? double.PositiveInfinity;
        motion = new(scenario.Vehicle, settings, scenario.Noise, conditions, seed);
        wheelFaults = new(conditions.WheelFaults, new(seed, RandomUse.WheelFaults));
        delivery = new(conditions);
        faults = new(new(seed, RandomUse.Faults));
        foreach (var fault in scenario.Events.Where(scripted => scripted.IsSensorFault))
        {
            faults.Add(fault);
        }

        previous = State;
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
        SenseMotion(trueYaw);
        if (tick % TicksPerReport == 0)
        {
            SenseGps(trueYaw);
            for (var i = 0; i < signals.Count; i++)
            {
                delivery.Send(Time, new SignalSample(Time, signalSequence++, i, signals[i].ColourAt(Time)));
            }
        }

        var packets = lidar.Scan(tick, previous, State, world);
        if (packets.Length > 0 && !IsSilent("lidar"))
        {
            delivery.Send(
                Time,
                new LidarPackets(IsCorrupt("lidar") ? Array.ConvertAll(packets, faults.Damage) : packets)
            );
        }

        delivery.Deliver(Time, into);
    }

    /// <summary>Advances one tick. The command takes effect after the vehicle's delay.</summary>
    public void Step(Command command)
    {
        previous = State;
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

    private static Lidar CreateLidar(Scenario scenario, BeamTracer? tracer, RandomStream random, bool instantTurns)
    {
        var mount = scenario.Vehicle.Lidar;
        if (VelodyneModel.For(mount.Model) is not { } model)
        {
            return new PlanarLidar(mount, scenario.Noise.Lidar, random) { Tracer = tracer };
        }

        return new VelodyneLidar(model, mount, scenario.Noise.Lidar, random)
        {
            Tracer = tracer,
            InstantTurns = instantTurns,
            BurstStart = double.DegreesToRadians(scenario.Conditions.FirstAzimuth) / Math.Tau,
        };
    }

    private void SenseMotion(double trueYaw)
    {
        var imu = motion.Imu(tick, State, trueYaw);
        if (!IsSilent("imu"))
        {
            delivery.Send(Time, IsCorrupt("imu") ? faults.Damage(imu) : imu);
        }

        if (wheelFaults.Apply(motion.Wheels(tick, State, vehicle.ReportedSteer, vehicle.Gear)) is { } wheels)
        {
            delivery.Send(Time, faults.IsActive(Time, EventKind.WheelsZero) ? wheels with { Speed = 0 } : wheels);
        }
    }

    private void SenseGps(double trueYaw)
    {
        var error = faults.GpsJump(Time) + gpsErrors.At(Time);
        var isZero = faults.IsActive(Time, EventKind.GpsZero) || Time >= gpsUntil;
        var text = new Datagram(Time, gps.Report(Time, State, trueYaw, error, isZero));
        if (!IsSilent("gps"))
        {
            delivery.Send(Time, new GpsBytes(IsCorrupt("gps") ? faults.Damage(text) : text));
        }
    }

    private bool IsSilent(string sensor) => faults.IsActive(Time, EventKind.Silence, sensor);

    private bool IsCorrupt(string sensor) => faults.IsActive(Time, EventKind.Corrupt, sensor);
}
