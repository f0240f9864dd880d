using Tiller.Core.Messages;
using Tiller.Core.Routes;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Behaviours;

public class PassingSpeedTests
{
    private const double Limit = 14;
    private static readonly Route Road = Roads.Straight(170, right: 2);

    public static TheoryData<string> Harmless => ["low box", "post", "far car", "long wall", "pedestrian at the kerb"];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_slows_for_the_far_end_of_a_parked_car_and_then_speeds_up(bool inPieces)
    {
        Obstacle[] car = inPieces
            ? [Road.Box(77.8, -2.9, 0.1, 1.8), Road.Box(78.6, -2.05, 1, 0.1), Road.Box(80, -2.05, 1.2, 0.1)]
            : [Road.Car(80, -2.9)];

        var drive = Drive(car);

        Assert.InRange(drive.SpeedAt(76), 4.5, 8.3);
        Assert.InRange(drive.SpeedAt(82), 4.5, 8.3);
        Assert.InRange(drive.SpeedAt(125), 13, Limit);
        Assert.Contains(drive.Cycles, cycle => cycle.Plan.Reason == "passing something that could hide a person");
    }

    [Fact]
    public void It_slows_in_time_for_a_parked_car_that_one_beam_has_hit_low() =>
        Assert.InRange(
            Drive([Road.Box(77.8, -2.9, 0.1, 1.8) with { Top = 0.4, MayBeTaller = true }]).SpeedAt(58),
            8,
            11.5
        );

    [Theory]
    [InlineData(false, 4, 9)]
    [InlineData(true, 13.9, 14.1)]
    public void What_stands_at_the_edge_of_the_road_slows_the_car_only_if_it_has_given_a_cluster(
        bool isRecovered,
        double least,
        double most
    ) =>
        Assert.InRange(
            Drive([Road.Box(80, -1.85, 0.1, 0.1) with { Top = 1.2, IsRecovered = isRecovered }]).SpeedAt(76),
            least,
            most
        );

    [Fact]
    public void It_brakes_firmly_for_a_parked_car_whose_end_is_in_low_pieces_and_whose_side_is_in_single_returns()
    {
        Obstacle[] end = [Road.Box(30, -3.2, 0.1, 1.2), Road.Box(30, -2.3, 0.1, 0.5)];
        Obstacle[] car =
        [
            .. end.Select(piece => piece with { Top = 0.45, MayBeTaller = true }),
            .. Enumerable.Range(1, 5).Select(i => Road.Box(30 + 1.2 * i, -2.1, 0.02, 0.02) with { Top = 1.2 }),
        ];

        var drive = new IdealDrive(On(Road, Limit)) { Seen = _ => car, StartSpeed = Limit }.Run(0.6);

        Assert.InRange(HardestBraking(drive), 2, 4);
    }

    [Fact]
    public void It_slows_for_the_end_of_a_wall_but_not_along_it()
    {
        var drive = Drive([.. Enumerable.Range(0, 20).Select(i => Road.Box(2 + 4 * i, -2.3, 4, 0.2))]);

        Assert.Equal(Limit, drive.SpeedAt(15), 0.1);
        Assert.InRange(drive.SpeedAt(76), 4.5, 8.3);
    }

    [Theory]
    [InlineData(2, true)]
    [InlineData(1.3, false)]
    [InlineData(0.85, false)]
    public void For_an_end_that_shows_late_it_brakes_hard_only_if_that_is_a_tall_walls(double height, bool isHard)
    {
        Obstacle[] wall = [Road.Box(15, -2.3, 30, 0.2) with { Top = height }];

        var drive = new IdealDrive(On(Road, Limit)) { Seen = time => time < 1 ? [] : wall, StartSpeed = Limit }.Run(3);

        Assert.InRange(HardestBraking(drive), isHard ? 2 : 0.5, isHard ? 4 : 1.8);
    }

    [Theory]
    [InlineData(1.3, Limit, 10, 11.5)]
    [InlineData(1.3, 8.3, 8.2, 8.4)]
    [InlineData(0.8, Limit, 13.9, 14.1)]
    public void Along_a_hedge_whose_end_is_out_of_sight_it_keeps_a_speed_from_which_it_can_slow_gently(
        double height,
        double limit,
        double least,
        double most
    )
    {
        const double Sight = 30;
        IdealDrive drive = null;
        Obstacle[] Hedge(double time)
        {
            var end = (drive.Cycles.Count == 0 ? 0 : drive.Cycles[^1].Ego.Pose.Position.X) + 4 + Sight;
            return [Road.Box(end / 2, -2.6, end, 0.3) with { Top = height }];
        }

        drive = new IdealDrive(On(Road, limit)) { Seen = Hedge, StartSpeed = limit };
        drive.Run(7);

        Assert.InRange(drive.Cycles[^1].Ego.Speed, least, most);
        Assert.InRange(HardestBraking(drive), -0.1, 1.8);
    }

    [Fact]
    public void A_precaution_limits_the_braking_only_while_nothing_else_needs_more()
    {
        var hedge = Road.Box(12, -2.3, 24, 0.2) with { Top = 1.3 };
        double? LimitWith(params Obstacle[] seen) =>
            new IdealDrive(On(Road, Limit), seen) { StartSpeed = Limit }
                .Run(0.1)
                .Cycles[0]
                .Plan.Trajectory.GentleBraking;

        Assert.InRange(LimitWith(hedge).Value, 1, 2);
        Assert.Null(LimitWith(hedge, Road.Box(30, 0, 1, 12)));
    }

    [Fact]
    public void It_slows_gently_for_a_narrow_gap_that_it_is_in_already()
    {
        Obstacle[] beside = [Road.Box(9.5, -1.2, 0.3, 0.1) with { Top = 0.9, FirstSeen = -10 }];

        var drive = new IdealDrive(On(Road, 8)) { Seen = time => time < 1 ? [] : beside, StartSpeed = 8 }.Run(2);

        Assert.InRange(HardestBraking(drive), 0.5, 2.2);
    }

    [Theory]
    [MemberData(nameof(Harmless))]
    public void It_keeps_its_speed_beside_what_hides_nobody(string what)
    {
        Obstacle[] scene = what switch
        {
            "low box" => [Road.Car(80, -2.9) with { Top = 0.5 }],
            "post" => [Road.Box(80, -2.2, 0.3, 0.3) with { Top = 3 }],
            "far car" => [Road.Car(80, 6.5)],
            "pedestrian at the kerb" => [Road.Pedestrian(80, -2.7)],
            _ => [.. Enumerable.Range(0, 45).Select(i => Road.Box(2 + 4 * i, -2.6, 4, 1))],
        };

        Assert.All(Drive(scene).Cycles.Take(80), cycle => Assert.Equal(Limit, cycle.Ego.Speed, 0.1));
    }

    [Fact]
    public void It_passes_someone_who_has_just_crossed_slowly_enough_to_stop_for_a_turn_back()
    {
        var drive = Drive([Road.Pedestrian(80, 2.3) with { LastMoved = 0 }]);

        Assert.InRange(drive.SpeedAt(79), 2, 6);
    }

    [Fact]
    public void It_does_not_squeeze_past_someone_who_has_paused_although_its_path_would_miss_them()
    {
        Obstacle[] Street(double time) => [Road.Car(46, -1.4), Road.Pedestrian(50, -0.7) with { LastMoved = time - 1 }];

        var drive = new IdealDrive(On(Road)) { Seen = Street, StartSpeed = 8 }.Run(16);

        Assert.Contains(drive.Cycles, cycle => cycle.Plan.Reason == "someone has paused on the road");
        Assert.Equal(0, drive.Cycles[^1].Ego.Speed, 0.1);
        Assert.InRange(drive.MinGap(time => [Street(time)[1]]), 1, 10);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void It_does_not_wait_for_someone_at_the_kerb_who_was_never_in_its_way(bool isUnseen)
    {
        Obstacle[] Kerb(double time) => [Road.Pedestrian(50, -1.85) with { LastMoved = time - 1, Unseen = isUnseen }];

        var drive = new IdealDrive(On(Road)) { Seen = Kerb, StartSpeed = 8 }.Run(14);

        Assert.All(drive.Cycles, cycle => Assert.True(cycle.Ego.Speed > 2.5));
        Assert.InRange(drive.SpeedAt(52), 2.5, 3.5);
    }

    private static double HardestBraking(IdealDrive drive) =>
        drive
            .Cycles.Zip(drive.Cycles.Skip(1), (a, b) =>
                (a.Ego.Speed - b.Ego.Speed) / (b.Ego.CaptureTime - a.Ego.CaptureTime)
            )
            .Max();

    private static IdealDrive Drive(Obstacle[] obstacles) =>
        new IdealDrive(On(Road, Limit), obstacles) { StartSpeed = Limit }.Run(18);
}
