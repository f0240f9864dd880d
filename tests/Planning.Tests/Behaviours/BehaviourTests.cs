using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class BehaviourTests
{
    private static readonly Route Road = Roads.Straight(130);
    private static readonly Segment LineAt60 = new(new(60, -2.5), new(60, 5.25));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_waits_once_before_a_stop_line_whether_or_not_it_is_restarted(bool restarts)
    {
        var drive = new IdealDrive(On(Road) with { Stops = [new(LineAt60, 3)] })
        {
            RestartsEveryCycle = restarts,
        }.Run();

        var standing = StandingCycles(drive);
        Assert.True(drive.Last.Finished);
        Assert.InRange(standing.Count / 10.0, 3, 3.8);
        Assert.All(standing, cycle => Assert.InRange(cycle.Ego.Bumper(), 58, 59.5));
        Assert.Contains(standing, cycle =>
            cycle.Plan is { Behaviour: Behaviour.StopLine, Reason: "waiting at the stop line" }
        );
    }

    [Fact]
    public void After_overshooting_a_stop_line_it_says_so_waits_and_goes_on()
    {
        var drive = new IdealDrive(On(Road) with { Stops = [new(LineAt60, 2)] })
        {
            Start = new(53, 0, 0),
            StartSpeed = 8,
        }.Run();

        Assert.True(drive.Last.Finished);
        Assert.InRange(
            StandingCycles(drive).Count(cycle => cycle.Plan.Reason == "waiting after overshooting the stop line"),
            20,
            28
        );
    }

    [Fact]
    public void It_stops_at_the_line_on_every_lap()
    {
        var ring = Roads.Arcs([(200, Math.Tau / 200)], closed: true);
        var line = new Segment(ring.ToMap(new(60, -2.5)), ring.ToMap(new(60, 5.25)));

        var drive = new IdealDrive(On(ring) with { Laps = 2, Stops = [new(line, 1)] }).Run(90);

        Assert.Equal(
            [55, 255],
            StandingCycles(drive).Select(cycle => 5 * Math.Round(cycle.Plan.Progress.Station / 5)).Distinct()
        );
    }

    [Fact]
    public void It_does_not_leave_a_crosswalk_until_the_pedestrian_has()
    {
        Obstacle[] Slow(double time) => [Pedestrian(new(62.5, 6 - 0.4 * time), new(0, -0.4))];

        var drive = new IdealDrive(On(Road) with { Stops = [new(LineAt60, 1)] }) { Seen = Slow }.Run();

        Assert.True(Slow(drive.Cycles.First(cycle => cycle.Ego.Bumper() > 60).Ego.CaptureTime)[0].Box.Centre.Y < -2.5);
    }

    [Theory]
    [InlineData(SignalColour.Red, 0, 0, "the light is red")]
    [InlineData(SignalColour.Yellow, 5.5, 0, "the light is yellow")]
    [InlineData(SignalColour.Yellow, 7.6, 0, null)]
    [InlineData(SignalColour.Unknown, 0, 0, "the light's colour is unknown, and taken as red")]
    [InlineData(SignalColour.Green, 0, 1, "the light's colour is unknown, and taken as red")]
    internal void It_stops_for_all_but_a_fresh_green_or_a_yellow_that_comes_too_late(
        SignalColour colour,
        double from,
        double age,
        string? reason
    )
    {
        SignalSample[] Light(double time) =>
            time < from || time > 20 ? [new(time, 0, 0, SignalColour.Green)] : [new(time - age, 0, 0, colour)];

        var drive = new IdealDrive(On(Road) with { Signals = [LineAt60] }) { Signals = Light }.Run();

        Assert.True(drive.Last.Finished);
        Assert.Equal(reason, StandingCycles(drive).FirstOrDefault().Plan?.Reason);
        Assert.Equal(reason is not null, drive.Cycles.First(cycle => cycle.Ego.Bumper() > 60).Ego.CaptureTime > 20);
    }

    [Theory]
    [InlineData(1, 2)]
    [InlineData(0.4, 1.4)]
    public void Weak_brakes_get_a_longer_approach_to_a_stop_line(double gain, double braking)
    {
        var drive = new IdealDrive(On(Road) with { Stops = [new(LineAt60, 1)] })
        {
            Learnt = VehicleResponse.Of(Cars.Ioniq5) with { BrakeGain = gain },
        }.Run(10);

        var nearTheLine = drive.Cycles.First(cycle => cycle.Ego.Bumper() > 50).Plan.Trajectory;
        Assert.Equal(-braking, nearTheLine.At(1).Acceleration, 0.05);
    }

    [Fact]
    public void Weak_brakes_still_stop_for_a_yellow_light_that_they_can_stop_for()
    {
        // The light turns 17 m ahead. That takes three quarters of these brakes, but less than half of sound ones.
        SignalSample[] Light(double time) => [new(time, 0, 0, time < 4.7 ? SignalColour.Green : SignalColour.Yellow)];

        var drive = new IdealDrive(On(Road) with { Signals = [LineAt60] })
        {
            Learnt = VehicleResponse.Of(Cars.Ioniq5) with { BrakeGain = 0.6, BrakeDelay = 0.3 },
            StartSpeed = 8.3,
            Signals = Light,
        }.Run(12);

        Assert.InRange(drive.Cycles[^1].Ego.Bumper(), 58, 60);
    }

    [Theory]
    [InlineData(-8, 1.2)]
    [InlineData(12, -1.5)]
    public void It_yields_to_a_pedestrian_without_leaving_its_line(double from, double speed)
    {
        Obstacle[] Crossing(double time) => [Pedestrian(new(60, from + speed * time), new(0, speed))];

        var drive = new IdealDrive(On(Road)) { Seen = Crossing }.Run();

        Assert.True(drive.Last.Finished);
        Assert.Contains(drive.Cycles, cycle => cycle.Plan.Behaviour == Behaviour.Yield);
        Assert.InRange(drive.MinGap(Crossing), 1.2, 10);
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.01, 0.01));
    }

    [Fact]
    public void Someone_who_walks_along_the_pavement_does_not_slow_it()
    {
        var drive = new IdealDrive(On(Road))
        {
            Seen = time => [Pedestrian(new(40 + 1.4 * time, -3.2), new(1.4, 0))],
        }.Run(12);

        Assert.All(drive.Cycles, cycle => Assert.Equal(Behaviour.Cruise, cycle.Plan.Behaviour));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_passes_a_slow_vehicle_only_after_the_oncoming_one(bool restarts)
    {
        var road = Roads.Arcs([(200, 1 / 150.0)]);
        Obstacle[] Traffic(double time) => [Car(road, 25, 0, 2, time), Car(road, 110, 3.5, -7, time)];

        var drive = new IdealDrive(On(road)) { Seen = Traffic, RestartsEveryCycle = restarts }.Run();

        Assert.True(drive.Last.Finished);
        Assert.Contains(drive.Cycles, cycle =>
            cycle.Plan is { Behaviour: Behaviour.Follow, Reason: "a slower vehicle ahead; oncoming traffic" }
        );
        Assert.Contains(drive.Cycles, cycle => cycle.Plan.Behaviour == Behaviour.Overtake);
        Assert.InRange(drive.MinGap(Traffic), 0.8, 3);
        Assert.InRange(drive.Places.Last().Offset, -0.05, 0.05);
    }

    [Fact]
    public void A_pass_is_given_up_for_a_vehicle_that_shows_late_and_has_no_velocity_yet()
    {
        Obstacle[] Truth(double time) => [Car(Road, 55, 0, 1.6, time), Car(Road, 150, 3.5, -6, time)];
        Obstacle[] Seen(double time)
        {
            const double AppearsAt = 7.6;
            const double VelocityShowsAt = 9.4;
            var leader = Truth(time)[0];
            var oncoming = Truth(time)[1];
            return time switch
            {
                < AppearsAt => [leader],
                < VelocityShowsAt =>
                [
                    leader,
                    oncoming with
                    {
                        Velocity = default,
                        FirstSeen = AppearsAt,
                        LastSeen = time,
                    },
                ],
                _ => [leader, oncoming],
            };
        }

        var drive = new IdealDrive(On(Roads.Straight(200), 9.4)) { Seen = Seen, Start = new(-8, 0, 0) }.Run(30);

        var behaviours = drive
            .Cycles.Select(cycle => cycle.Plan.Behaviour)
            .Where(behaviour => behaviour is Behaviour.Overtake or Behaviour.Follow)
            .ToList();
        var changes = behaviours.Where((behaviour, i) => i == 0 || behaviour != behaviours[i - 1]);
        Assert.Equal([Behaviour.Overtake, Behaviour.Follow, Behaviour.Overtake], changes);
        Assert.InRange(drive.MinGap(Truth), 0.8, 3);
    }

    [Fact]
    public void With_no_room_to_pass_it_follows_at_a_steady_gap()
    {
        var lane = Roads.Straight(200, left: 1.75, right: 1.75);

        var drive = new IdealDrive(On(lane)) { Seen = time => [Car(lane, 30, 0, 3, time)] }.Run(25);

        var (ego, plan) = drive.Cycles[^1];
        Assert.Equal("a slower vehicle ahead; no room to pass", plan.Reason);
        Assert.Equal(3, ego.Speed, 0.05);
        Assert.InRange(30 + 3 * ego.CaptureTime - 2.25 - ego.Bumper(), 8, 11);
    }

    [Theory]
    [InlineData(double.PositiveInfinity)]
    [InlineData(4)]
    public void Behind_a_parked_car_it_waits_for_oncoming_traffic_even_once_that_is_hidden(double hiddenFrom)
    {
        Obstacle[] Traffic(double time) => [Road.Box(60, 0, 4.5, 1.8), Car(Road, 120, 3.5, -7, time)];

        var drive = new IdealDrive(On(Road))
        {
            Seen = time => time < hiddenFrom ? Traffic(time) : Traffic(time)[..1],
        }.Run();

        Assert.True(drive.Last.Finished);
        Assert.Contains(drive.Cycles, cycle => cycle.Plan.Behaviour == Behaviour.Oncoming);
        Assert.InRange(drive.MinGap(Traffic), 0.5, 3);
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(6, true)]
    public void A_blocked_road_sends_it_around_the_detour_backing_up_if_it_is_past_the_fork(
        double blockedFrom,
        bool backsUp
    )
    {
        var detour = Roads.Arcs([(18, 1 / 30.0), (36, -1 / 30.0), (18, 1 / 30.0)], new(25, 0, 0), 2.5, 2.5);
        var drive = new IdealDrive(On(Road) with { Detours = [detour] })
        {
            Seen = time => time >= blockedFrom ? [Road.Box(59, 1.375, 0.3, 7.75)] : [],
            RestartsEveryCycle = backsUp,
        }.Run(70);

        Assert.True(drive.Last.Finished);
        Assert.Equal(
            backsUp,
            drive.Cycles.Any(cycle => cycle.Plan.Behaviour == Behaviour.BackUp && cycle.Ego.Speed < -1)
        );
        Assert.InRange(drive.Cycles.Last(cycle => cycle.Ego.Pose.Position.X < 59).Ego.Pose.Position.Y, 9, 12);
        Assert.Null(drive.Last.Mission.Detour);
    }

    [Fact]
    public void It_creeps_up_to_a_barrier_that_it_only_remembers()
    {
        double StopsAt(Func<double, double> lastSeen)
        {
            var drive = new IdealDrive(On(Road))
            {
                Seen = time =>
                    [Road.Box(60, 1.375, 0.2, 7.75) with { Bottom = 0.9, Top = 1.1, LastSeen = lastSeen(time) }],
            }.Run(25);
            Assert.Equal(Behaviour.Barrier, drive.Last.Behaviour);
            return drive.Cycles[^1].Ego.Bumper();
        }

        var seen = StopsAt(time => time);
        var remembered = StopsAt(time => Math.Min(time, 6));

        Assert.InRange(remembered, seen + 4, 59);
    }

    [Fact]
    public void It_creeps_up_too_when_what_it_only_remembers_blocks_the_way_past_a_parked_car()
    {
        double StopsAt(Func<double, double> lastSeen)
        {
            Obstacle[] Street(double time) =>
                [
                    Road.Box(60, -0.4, 4.5, 1.8) with
                    {
                        LastSeen = time,
                    },
                    Road.Box(62, 2.9, 0.5, 1.6) with
                    {
                        Top = 0.6,
                        LastSeen = lastSeen(time),
                    },
                ];

            var drive = new IdealDrive(On(Road)) { Seen = Street }.Run(25);
            return drive.Cycles[^1].Ego.Bumper();
        }

        Assert.InRange(StopsAt(time => Math.Min(time, 6)), StopsAt(time => time) + 2, 61);
    }

    private static List<(EgoState Ego, Plan Plan)> StandingCycles(IdealDrive drive) =>
        [.. drive.Cycles.Skip(2).Where(cycle => Math.Abs(cycle.Ego.Speed) < 0.03 && !cycle.Plan.Finished)];

    private static Obstacle Pedestrian(Vec2 at, Vec2 velocity) =>
        Road.Box(at.X, at.Y, 0.6, 0.6) with
        {
            Velocity = velocity,
        };

    private static Obstacle Car(Route road, double from, double lane, double speed, double time) =>
        road.Box(from + speed * time, lane, 4.5, 1.8) with
        {
            Velocity = Vec2.Toward(road.At(from + speed * time).Yaw) * speed,
        };
}
