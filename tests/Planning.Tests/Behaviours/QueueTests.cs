using Tiller.Core.Decisions;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class QueueTests
{
    private static readonly Route Road = Roads.Straight(130);
    private static readonly Segment AcrossOneLane = new(new(70, -1.75), new(70, 1.75));

    [Theory]
    [InlineData(1, false)]
    [InlineData(3, true)]
    public void It_queues_at_a_red_light_and_goes_on_with_the_queue(int cars, bool restarts)
    {
        Obstacle[] Queue(double time) =>
            [
                .. Enumerable
                    .Range(0, cars)
                    .Select(i => Road.Car(66.5 - 6.5 * i + 8 * Math.Max(0, time - 27 - i), 0, time > 27 + i ? 8 : 0)),
            ];

        var drive = new IdealDrive(On(Road) with { Signals = [AcrossOneLane] })
        {
            Seen = Queue,
            Signals = GreenFrom(25),
            RestartsEveryCycle = restarts,
        }.Run();

        Assert.True(drive.Last.Finished);
        Assert.Equal(Behaviour.Queue, drive.Cycles[240].Plan.Behaviour);
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.05, 0.05));
    }

    [Fact]
    public void It_does_not_leave_a_queue_for_something_further_up_that_seems_to_come_toward_it()
    {
        Obstacle[] queue = [Road.Box(45, 0, 0.3, 1.8), Road.Car(66.5, 0)];
        var roofTrace = Road.Box(55, 0, 0.2, 1.7) with { Velocity = new(-2.6, 0) };

        var drive = new IdealDrive(On(Road) with { Signals = [AcrossOneLane] })
        {
            Seen = time => time is > 14 and < 16 ? [.. queue, roofTrace] : queue,
            Signals = GreenFrom(60),
        }.Run(22);

        Assert.Equal(Behaviour.Queue, drive.Last.Behaviour);
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.05, 0.05));
    }

    [Fact]
    public void A_car_that_stands_through_the_green_phases_is_parked_and_is_driven_around()
    {
        SignalSample[] ShortGreens(double time) =>
            [new(time, 0, 0, time % 14 < 8 ? SignalColour.Red : SignalColour.Green)];

        var drive = new IdealDrive(On(Road) with { Signals = [AcrossOneLane] }, Road.Car(60, 0))
        {
            Signals = ShortGreens,
        }.Run(90);

        Assert.True(drive.Last.Finished);
        Assert.InRange(drive.Cycles.First(cycle => cycle.Ego.Bumper() > 70).Ego.CaptureTime % 14, 8, 14);
    }

    [Fact]
    public void A_line_across_one_lane_stops_the_car_in_the_other_too()
    {
        Obstacle[] cones =
        [
            .. Enumerable.Range(0, 12).Select(i => Road.Box(50 + 3 * i, 0.7, 0.3, 0.3) with { Top = 0.7 }),
        ];
        var course = On(Roads.Straight(130, right: 1.75)) with { Signals = [AcrossOneLane] };

        var drive = new IdealDrive(course, cones) { Signals = GreenFrom(20) }.Run();

        Assert.True(drive.Last.Finished);
        Assert.True(drive.OffsetAt(66) > 1.75);
        Assert.InRange(drive.Cycles[195].Ego.Bumper(), 67, 70);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_joins_the_end_of_a_long_queue_even_from_the_passing_lane(bool afterAParkedCar)
    {
        var road = Roads.Straight(200, right: 1.75);
        Obstacle[] queue = [.. Enumerable.Range(0, 9).Select(i => road.Car(126.5 - 6.5 * i, 0))];
        var course = On(road) with { Signals = [new(new(130, -1.75), new(130, 1.75))] };
        Obstacle[] Seen(double time)
        {
            if (!afterAParkedCar)
            {
                return queue;
            }

            // The parked car hides the queue at first.
            var parked = road.Car(44, -0.3);
            return time < 7.5 ? [parked] : [parked, .. queue];
        }

        var drive = new IdealDrive(course) { Seen = Seen, Signals = GreenFrom(60) }.Run(25);

        Assert.Equal(Behaviour.Queue, drive.Last.Behaviour);
        Assert.InRange(drive.Cycles[^1].Ego.Bumper(), 55, 71);
        Assert.InRange(drive.Places.Last().Offset, -0.5, 0.8);
    }

    [Fact]
    public void A_car_that_has_pulled_over_is_no_queue()
    {
        var course = On(Road) with { Signals = [AcrossOneLane] };

        var drive = new IdealDrive(course, Road.Car(40, -1.6)) { Signals = GreenFrom(0) }.Run();

        Assert.DoesNotContain(drive.Cycles, cycle => cycle.Plan.Behaviour == Behaviour.Queue);
        Assert.True(drive.Last.Finished);
    }

    [Theory]
    [InlineData(20, 52)]
    [InlineData(30, 30)]
    public void Before_two_yellow_lights_it_stops_at_the_first_that_it_can(double first, double stopsAt)
    {
        var course = On(Road, 14) with { Signals = [new(new(first, -2), new(first, 2)), new(new(52, -2), new(52, 2))] };
        SignalSample[] Yellow(double time) => [new(time, 0, SignalSample.Nearest, SignalColour.Yellow)];

        var drive = new IdealDrive(course) { Signals = Yellow, StartSpeed = 14 }.Run(10);

        Assert.InRange(drive.Cycles[^1].Ego.Bumper(), stopsAt - 3, stopsAt);
    }

    [Fact]
    public void On_a_later_lap_it_queues_again()
    {
        var ring = Roads.Arcs([(200, Math.Tau / 200)], closed: true);
        var course = On(ring) with { Laps = 2, Signals = [new(ring.ToMap(new(70, -1.75)), ring.ToMap(new(70, 1.75)))] };
        SignalSample[] Light(double time) => [new(time, 0, 0, time < 20 ? SignalColour.Green : SignalColour.Red)];
        Obstacle[] Seen(double time) => time < 20 ? [] : [ring.Car(66, 0)];

        var drive = new IdealDrive(course) { Seen = Seen, Signals = Light }.Run(45);

        Assert.Equal(Behaviour.Queue, drive.Last.Behaviour);
        Assert.InRange(drive.Last.Progress.Station, 245, 260);
    }

    [Theory]
    [InlineData(3, 1.8)]
    [InlineData(1.5, 12)]
    [InlineData(0.2, 12)]
    public void What_stands_beyond_the_end_of_the_route_is_not_in_the_way(double beyond, double width)
    {
        var road = Roads.Straight(40);

        var drive = new IdealDrive(On(road), road.Box(41 + beyond, 0, 2, width)).Run(20);

        Assert.True(drive.Last.Finished);
        Assert.True(drive.Clearance > 0.4);
        Assert.All(drive.Places, place => Assert.InRange(place.Offset, -0.05, 0.05));
    }

    [Theory]
    [InlineData(5.25, true)]
    [InlineData(2, false)]
    public void Too_close_behind_a_parked_car_it_backs_off_if_that_opens_a_way_around(double left, bool passes)
    {
        var road = Roads.Straight(80, left);

        var drive = new IdealDrive(On(road), road.Car(27, 0)) { Start = new(20, 0, 0), RestartsEveryCycle = true }.Run(
            40
        );

        Assert.Equal(passes, drive.Last.Finished);
        Assert.Equal(passes, drive.Cycles.Exists(cycle => cycle.Ego.Speed < 0));
    }

    private static Func<double, SignalSample[]> GreenFrom(double green) =>
        time => [new(time, 0, 0, time < green ? SignalColour.Red : SignalColour.Green)];
}
