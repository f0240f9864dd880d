using Tiller.Control.Settings;
using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Tests;

/// <summary>
/// The controller in closed loop with a plain car of its own: a delay, a rate limit, pedal lag and a slope.
/// </summary>
internal sealed class Rig(VehicleSpec vehicle, ControlSettings settings = null)
{
    private readonly Queue<Command> onTheWay = new(
        Enumerable.Repeat(new Command(0, 0, 0, Gear.Drive), (int)Math.Round(vehicle.Delay / Tick.Period))
    );
    private double drive,
        brake;

    public Controller Controller { get; set; } = new(settings ?? Defaults.Of<ControlSettings>(), vehicle);

    public EgoState Ego { get; set; } = new(0, 0, default, 0);

    /// <summary>Rise over run; the controller is not told of it.</summary>
    public double Grade { get; init; }

    public double PedalScale { get; init; } = 1;

    public List<(EgoState Ego, ControlOutput Output)> Log { get; } = [];

    public static DrivePath PathOf(Gear gear, params (double Length, double Curvature)[] arcs)
    {
        var (pose, points) = (default(Pose), new List<PathPoint> { new(default, arcs[0].Curvature) });
        foreach (var (length, curvature) in arcs)
        {
            for (var i = 0; i < length * 4; i++)
            {
                var step = gear == Gear.Reverse ? -0.25 : 0.25;
                points.Add(new(pose = pose.Advanced(step, step * curvature), curvature));
            }
        }

        return new(points, gear);
    }

    public static Plan PlanFor(DrivePath path, double speed, double? stopAt = null, double braking = 2)
    {
        var stop = stopAt ?? path.Length;
        double[] speeds =
        [
            .. path.Distances.Select(distance =>
                Math.Min(speed, Math.Sqrt(2 * braking * Math.Max(0, stop - distance)))
            ),
        ];
        return new(0, 0, "test", new(path, speeds, stop), new(0, 0));
    }

    public Rig Run(Plan plan, double seconds, Restriction restriction = null)
    {
        for (var i = 0; i < seconds / Tick.Period; i++)
        {
            var output = Controller.Process(new(Ego.CaptureTime, Ego, plan, restriction));
            Log.Add((Ego, output));
            onTheWay.Enqueue(output.Command);
            Step(onTheWay.Dequeue());
        }

        return this;
    }

    private void Step(Command command)
    {
        const double Dt = Tick.Period;
        var gear = Math.Abs(Ego.Speed) < 0.05 ? command.Gear : Ego.Gear;
        drive +=
            (command.Throttle * PedalScale * vehicle.MaxAcceleration * (gear == Gear.Reverse ? -1 : 1) - drive)
            * Dt
            / 0.1;
        brake += (command.Brake * PedalScale * vehicle.MaxBraking - brake) * Dt / 0.1;
        var free = Ego.Speed + (drive - 9.81 * Grade) * Dt;
        var speed = Ego.Manual ? Ego.Speed : Math.CopySign(Math.Max(0, Math.Abs(free) - brake * Dt), free);
        var steer =
            Ego.Steer
            + Math.Clamp((command.Steer - Ego.Steer) / 0.05, -vehicle.MaxSteerRate, vehicle.MaxSteerRate) * Dt;
        var distance = (speed + Ego.Speed) / 2 * Dt;
        Ego = Ego with
        {
            CaptureTime = Ego.CaptureTime + Dt,
            Pose = Ego.Pose.Advanced(distance, distance * vehicle.CurvatureAt(steer)),
            Speed = speed,
            Steer = steer,
            Gear = gear,
        };
    }
}
