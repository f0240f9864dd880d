using System.Text;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;
using Tiller.Simulation.Scenarios;
using Tiller.Simulation.Verdicts;

namespace Tiller.Simulation.Tests;

/// <summary>A driver who knows the true state, sees no obstacle and keeps to a plan, good or bad.</summary>
internal sealed record ScriptedDrive(
    double Speed = 5,
    double Offset = 0,
    double PauseAt = double.NaN,
    double PauseFor = 0
)
{
    public (Referee Referee, string Trace) On(Scenario scenario)
    {
        var car = new BicycleModel(scenario.Vehicle, Defaults.Of<SimulatorSettings>(), scenario.Start);
        var referee = new Referee(scenario);
        var route = scenario.Course.Route;
        var trace = new StringBuilder("t,x,y,yaw,speed,steer,planner\n");
        double station = 0;
        double paused = 0;
        for (var tick = 0; referee.Verdict is null; tick++)
        {
            var time = SimulatedClock.Seconds(tick);
            var (pose, speed, steer) = car.State;
            var position = pose.Position + scenario.Origin;
            referee.Observe(time, car.State, "lattice");
            trace.Append(
                FormattableString.Invariant(
                    $"{time:F2},{position.X:F5},{position.Y:F5},{pose.Yaw:F6},{speed:F5},{steer:F5},lattice\n"
                )
            );

            station = route.Project(pose.Position, station, 3).Station;
            paused += speed == 0 && station > PauseAt - 1 ? Tick.Period : 0;
            var end =
                paused < PauseFor ? PauseAt
                : route.Closed ? double.PositiveInfinity
                : route.Length;
            var wanted = Math.Min(Speed, Math.Sqrt(2 * Math.Max(0, end - station - 0.5)));
            var aim = pose.ToLocal(route.ToMap(new(station + 2 + speed / 2, Offset * Math.Min(1, station / 25))));
            var pedal = wanted == 0 ? -1 : wanted - speed;
            car.Step(new(pedal, -pedal, scenario.Vehicle.SteerFor(2 * aim.Y / aim.LengthSquared), Gear.Drive));
        }

        return (referee, trace.ToString());
    }
}
