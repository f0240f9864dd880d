using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Encounters.Reference;

/// <summary>
/// The two things that the reference driver can do. Each gives a state for every tick from the start of the drive
/// until the car is at rest.
/// </summary>
internal sealed class Manoeuvres(
    VehicleSpec vehicle,
    EncounterRoad road,
    IReadOnlyList<VehicleState> trace,
    DrivenPath path
)
{
    /// <summary>0.6 s from the first sight of a threat until the brakes or the wheels act.</summary>
    public const int ReactionTicks = 30;

    /// <summary>Of the vehicle's full braking: 6 m/s² for the Ioniq 5.</summary>
    private const double BrakingShare = 6.0 / 7;

    /// <summary>In m/s², with room to spare under the referee's 4.</summary>
    private const double MaxLateralAcceleration = 3;

    /// <summary>In m/s. A car must roll to get aside.</summary>
    private const double CrawlSpeed = 2;

    /// <summary>Metres between the lateral offsets that are tried.</summary>
    private const double OffsetStep = 0.25;

    /// <summary>Metres from an offset within which the car has reached it.</summary>
    private const double OffsetTolerance = 0.15;

    /// <summary>Pure pursuit's look-ahead, in seconds at the present speed.</summary>
    private const double LookAheadSeconds = 0.8;

    /// <summary>The least look-ahead, in wheelbases, which keeps the steering calm at a crawl.</summary>
    private const double MinLookAheadWheelbases = 1.5;

    /// <summary>8 s, after which the driver stops wherever the car has got to.</summary>
    private const int MaxAsideTicks = 400;

    private double Braking => BrakingShare * vehicle.MaxBraking;

    public double StoppingDistance(double speed) => speed * ReactionTicks * Tick.Period + speed * speed / (2 * Braking);

    /// <summary>The real drive until the reaction is over, but from the threat on no faster than a cap.</summary>
    public Takeover React(int threat, double speedCap)
    {
        List<VehicleState> states = [.. trace.Take(threat + 1)];
        var distance = path.DistanceAt(threat);
        for (var tick = threat + 1; tick <= threat + ReactionTicks; tick++)
        {
            var real = trace[Math.Min(tick, trace.Count - 1)];
            var step =
                tick < trace.Count
                    ? path.DistanceAt(tick) - path.DistanceAt(tick - 1)
                    : Math.Abs(real.Speed) * Tick.Period;
            distance += Math.Min(step, speedCap * Tick.Period);
            states.Add(new(path.PoseAt(distance), Math.Min(real.Speed, speedCap), real.Steer));
        }

        return new(states, distance);
    }

    /// <summary>Stops on the path that the car took.</summary>
    public List<VehicleState> Brake(Takeover takeover)
    {
        List<VehicleState> states = [.. takeover.States];
        var distance = takeover.Distance;
        while (states[^1].Speed != 0)
        {
            var speed = NextSpeed(0, states[^1].Speed);
            distance += Math.Abs(speed + states[^1].Speed) / 2 * Tick.Period;
            states.Add(states[^1] with { Pose = path.PoseAt(distance), Speed = speed });
        }

        return states;
    }

    /// <summary>The ways to move aside and stop that stay on the road: the smallest move first, slowly first.</summary>
    public IEnumerable<List<VehicleState>> WaysAside(Takeover takeover)
    {
        var state = takeover.States[^1];
        var present = road.ToRoad(state.Pose).Position.Y;
        var offsets = Enumerable
            .Range(0, (int)((road.Left + road.Right) / OffsetStep))
            .Select(i => i * OffsetStep - road.Right)
            .OrderBy(offset => Math.Abs(offset - present));
        double[] speeds = state.Speed > CrawlSpeed ? [CrawlSpeed, state.Speed] : [CrawlSpeed];
        return offsets
            .SelectMany(offset => speeds.Select(speed => MoveAside(takeover, offset, speed)))
            .Where(states => states.Skip(takeover.States.Count).All(IsOnRoad));
    }

    private List<VehicleState> MoveAside(Takeover takeover, double offset, double rollingSpeed)
    {
        List<VehicleState> states = [.. takeover.States];
        var arrived = false;
        for (var tick = 0; !arrived || states[^1].Speed != 0; tick++)
        {
            var state = states[^1];
            var place = road.ToRoad(state.Pose);

            // Both axles must be there, or the car would stop askew.
            var front = place.ToMap(new(vehicle.Wheelbase, 0));
            var miss = Math.Max(Math.Abs(place.Position.Y - offset), Math.Abs(front.Y - offset));
            arrived |= miss < OffsetTolerance || tick >= MaxAsideTicks;
            var speed = NextSpeed(arrived ? 0 : rollingSpeed, state.Speed);
            var ahead = Math.Max(LookAheadSeconds * speed, MinLookAheadWheelbases * vehicle.Wheelbase);
            var steer = SteerToward(state, road.ToMap(place.Position.X + ahead, offset));
            var step = speed * Tick.Period;
            states.Add(new(state.Pose.Advanced(step, step * vehicle.CurvatureAt(steer)), speed, steer));
        }

        return states;
    }

    /// <summary>Pure pursuit, within the limits of the steering and of comfort.</summary>
    private double SteerToward(VehicleState state, Vec2 target)
    {
        var aim = state.Pose.ToLocal(target);
        var limit = Math.Min(vehicle.MaxCurvature, MaxLateralAcceleration / (state.Speed * state.Speed));
        var wanted = vehicle.SteerFor(Math.Clamp(2 * aim.Y / aim.LengthSquared, -limit, limit));
        var most = vehicle.MaxSteerRate * Tick.Period;
        return Math.Clamp(wanted, state.Steer - most, state.Steer + most);
    }

    private double NextSpeed(double wanted, double speed)
    {
        var gain = speed < 0 ? Braking : vehicle.MaxAcceleration;
        return Math.Clamp(wanted, speed - Braking * Tick.Period, speed + gain * Tick.Period);
    }

    private bool IsOnRoad(VehicleState state) => vehicle.BodyAt(state.Pose).Corners().All(road.Holds);

    /// <param name="States">Every tick until the reference driver acts.</param>
    /// <param name="Distance">How far along the car's path it is then.</param>
    internal sealed record Takeover(IReadOnlyList<VehicleState> States, double Distance);
}
