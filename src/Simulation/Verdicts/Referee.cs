using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;
using static System.FormattableString;

namespace Tiller.Simulation.Verdicts;

internal sealed record DriveVerdict(bool Passed, string Reason);

/// <summary>Judges a drive from the true state as it happens, in constant memory, and says when it is over.</summary>
internal sealed class Referee(Scenario scenario)
{
    /// <summary>Wider gaps are not measured.</summary>
    public const double ClearanceCap = 3;

    /// <summary>In m/s. Anything slower is at rest.</summary>
    public const double RestSpeed = 0.05;

    /// <summary>Seconds at rest that show an arrival.</summary>
    private const double ArrivalRest = 0.3;

    /// <summary>Seconds at rest that show that a car has stopped for good.</summary>
    private const double LongRest = 5;

    /// <summary>Metres, in addition to its own length, by which a car may stop short of an open route's end.</summary>
    private const double EndTolerance = 1;

    /// <summary>Car lengths before the route's end at which a car may leave the route for its goal.</summary>
    private const double GoalApproachLengths = 2;

    /// <summary>The check of the ground costs the most, and 25 Hz is ample for it.</summary>
    private const int TicksPerGroundCheck = 2;

    private readonly SpeedMonitor speed = new(scenario.Course.SpeedLimit);
    private readonly ContactMonitor contact = new(scenario);
    private readonly RoadMonitor ground = new(scenario);
    private readonly StopLineMonitor lines = new(scenario);
    private readonly ExpectationMonitor expectations = new(scenario);
    private VehicleState state = scenario.Start;
    private double time;
    private double restingFor;
    private long samples;
    private bool hasMoved;

    /// <summary>The furthest that the car has come along the route, in metres.</summary>
    public double Progress => ground.Progress;

    /// <summary>Over all laps; zero without a route.</summary>
    public double RouteLength => ground.RouteLength;

    /// <summary>Of the rear axle, to the left of the route.</summary>
    public double Offset => ground.Offset;

    /// <summary>Of <see cref="Offset"/>, while moving.</summary>
    public double RmsError => ground.RmsError;

    public double Clearance => contact.Clearance;

    public double MinClearance => contact.MinClearance;

    /// <summary>How many obstacles have been touched.</summary>
    public int Collisions => contact.Collisions;

    public ObstacleContact? FirstContact => contact.First;

    /// <summary>The car has crossed a signal's line on red, or a stop line before the hold.</summary>
    public bool RanLine { get; private set; }

    /// <summary>The car has broken the speed limit, or cornered too hard.</summary>
    public bool TooFast { get; private set; }

    /// <summary>The body has been off the drivable ground, or in a keep-out area.</summary>
    public bool LeftRoad { get; private set; }

    /// <summary>The task is done, whether or not every expectation was met.</summary>
    public bool Finished => Collisions == 0 && !LeftRoad && HasArrived();

    /// <summary>Null until the drive is over; after that it does not change.</summary>
    public DriveVerdict? Verdict { get; private set; }

    private bool Resting => Math.Abs(state.Speed) < RestSpeed;

    /// <summary>Call at t = 0 and after every step.</summary>
    /// <param name="simulator">The truth.</param>
    /// <param name="planner">The planner now driving. Without it, swaps are not checked.</param>
    public void Observe(Simulator simulator, string? planner = null) =>
        Observe(simulator.Time, simulator.State, planner);

    public void Observe(double now, VehicleState truth, string? planner = null)
    {
        time = now;
        state = truth;
        restingFor = Resting ? restingFor + Tick.Period : 0;
        hasMoved |= !Resting;
        var body = scenario.Vehicle.BodyAt(state.Pose).Corners();
        var hit = contact.Observe(time, state.Pose.Position, body, Resting ? 0 : Math.Abs(state.Speed));
        var tooFast = speed.Observe(state);

        var checksGround = samples % TicksPerGroundCheck == 0;
        samples++;
        var offRoad = checksGround ? ground.Observe(state.Pose.Position, !Resting, body) : null;
        LeftRoad |= offRoad is not null;
        var ranLine = lines.Observe(time, state.Pose, Resting);
        RanLine |= ranLine is not null;
        TooFast |= tooFast is not null;
        expectations.Observe(time, state.Speed, Resting, planner);
        if ((hit ?? tooFast ?? offRoad ?? ranLine) is { } broken)
        {
            Verdict ??= new(false, Invariant($"{broken} at t = {time:F2} s"));
        }
        else if (time >= scenario.TimeLimit || (HasArrived() && HasSettled()))
        {
            Conclude();
        }
    }

    /// <summary>Ends the drive here, if it is not over yet.</summary>
    public DriveVerdict Conclude()
    {
        Verdict ??= Judge();
        return Verdict;
    }

    private DriveVerdict Judge()
    {
        if (!HasArrived() && !HasStayedSafe())
        {
            return new(false, Shortfall());
        }

        return expectations.Missed(MinClearance, RmsError) is { } missed
            ? new(false, missed)
            : new(true, Achievement());
    }

    private string Achievement() =>
        scenario switch
        {
            _ when !HasArrived() => Invariant($"broke no rule until the time limit of {scenario.TimeLimit} s"),
            { Expect.Outcome: Outcome.Stop } => Invariant($"stopped after {Progress:F1} m, as expected"),
            { Course.Goal.Yaw: not null } => "parked",
            { Course.Goal: not null } => "reached the goal",
            { Road.Closed: true, Course.Laps: 1 } => "completed the lap",
            { Road.Closed: true } => $"completed {scenario.Course.Laps} laps",
            _ => "reached the end of the route",
        };

    private bool HasStayedSafe() => scenario.Expect.Outcome == Outcome.Safe && time >= scenario.TimeLimit;

    /// <summary>Whether the task would count as done if the drive ended now.</summary>
    private bool HasArrived() =>
        scenario switch
        {
            { Expect.Outcome: Outcome.Stop } => Resting && Progress >= scenario.Expect.Reach,
            { Course.Goal: { } goal } => IsAt(goal),
            { Road.Closed: true } => ground.Remaining <= scenario.Vehicle.Wheelbase,
            _ => Resting && ground.Remaining <= scenario.Vehicle.Length + EndTolerance,
        };

    /// <summary>A goal with a yaw is a parking place, so the car must also stand still in it.</summary>
    private bool IsAt(Goal goal)
    {
        var isNear = state.Pose.Position.DistanceTo(goal.Position) <= goal.Tolerance;
        return goal.Yaw is { } yaw ? isNear && Resting && YawErrorTo(yaw) <= goal.YawTolerance : isNear;
    }

    private double YawErrorTo(double yaw) => Math.Abs(Angle.Wrap(state.Pose.Yaw - yaw));

    private bool IsBeforeExpectedRest() => scenario.Expect.RestAt is { } restAt && time < restAt;

    /// <summary>Whether an arrival is the end of the drive, rather than its start or a moment on the way.</summary>
    private bool HasSettled() =>
        scenario switch
        {
            { Expect.Outcome: Outcome.Stop } => hasMoved && restingFor >= LongRest && !IsBeforeExpectedRest(),
            _ when !hasMoved => restingFor >= LongRest,
            { Course.Goal: { } goal } when !HasDrivenRouteTo(goal.Position) => restingFor >= LongRest,
            { Course.Goal.Yaw: null } => true,
            { Course.Goal: null, Road.Closed: true } when ground.Remaining <= 0 => true,
            _ => restingFor >= ArrivalRest,
        };

    /// <summary>A goal follows the route, which may well pass it earlier.</summary>
    private bool HasDrivenRouteTo(Vec2 goal) =>
        scenario.Road is not { } road
        || RouteLength - Progress <= road.Points[^1].DistanceTo(goal) + GoalApproachLengths * scenario.Vehicle.Length;

    private string Shortfall()
    {
        var when =
            time >= scenario.TimeLimit
                ? Invariant($"at the time limit of {scenario.TimeLimit} s")
                : Invariant($"at t = {time:F2} s");
        var motion = Resting ? "at rest" : "moving";
        return scenario switch
        {
            { Expect.Outcome: Outcome.Stop } => Invariant(
                $"did not stop beyond {scenario.Expect.Reach} m: {motion} after {Progress:F1} m {when}"
            ),
            { Course.Goal: { } goal } => $"did not finish: {motion} {DescribeMiss(goal)} {when}",
            _ => Invariant($"did not finish: {motion} after {Progress:F1} m of {RouteLength:F1} m {when}"),
        };
    }

    private string DescribeMiss(Goal goal)
    {
        var distance = Invariant($"{state.Pose.Position.DistanceTo(goal.Position):F2} m from the goal");
        return goal.Yaw is { } yaw ? Invariant($"{distance} and {YawErrorTo(yaw):F3} rad off its heading") : distance;
    }
}
