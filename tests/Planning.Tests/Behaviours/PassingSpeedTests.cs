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

    [Fact]
    public void It_slows_for_the_end_of_a_wall_but_not_along_it()
    {
        var drive = Drive([.. Enumerable.Range(0, 20).Select(i => Road.Box(2 + 4 * i, -2.3, 4, 0.2))]);

        Assert.Equal(Limit, drive.SpeedAt(45), 0.1);
        Assert.InRange(drive.SpeedAt(80), 4.5, 12);
    }

    [Theory]
    [InlineData(2, 8.3, true)]
    [InlineData(1.3, 8.3, false)]
    [InlineData(1.3, Limit, true)]
    [InlineData(0.85, Limit, false)]
    public void It_brakes_hard_for_the_end_of_a_wall_for_a_hedge_only_above_30_and_never_for_a_rail(
        double height,
        double limit,
        bool isHard
    )
    {
        Obstacle[] pieces =
        [
            .. Enumerable.Range(0, 20).Select(i => Road.Box(2 + 4 * i, -2.3, 4, 0.2) with { Top = height }),
        ];

        var drive = new IdealDrive(On(Road, limit), pieces) { StartSpeed = limit }.Run(82 / limit);

        var braking = drive
            .Cycles.Zip(drive.Cycles.Skip(1), (a, b) =>
                (a.Ego.Speed - b.Ego.Speed) / (b.Ego.CaptureTime - a.Ego.CaptureTime)
            )
            .Max();
        Assert.InRange(braking, isHard ? 2 : 0.5, isHard ? 4 : 1.7);
    }

    [Fact]
    public void The_place_where_a_walls_returns_thin_out_is_not_its_end()
    {
        Obstacle[] Wall(double time) => [Road.Box((Limit * time + 17) / 2, -2.6, Limit * time + 17, 0.3)];

        var drive = new IdealDrive(On(Road, Limit))
        {
            Seen = time => time < 1 ? [] : Wall(time),
            StartSpeed = Limit,
        }.Run(6);

        Assert.All(drive.Cycles, cycle => Assert.Equal(Limit, cycle.Ego.Speed, 0.1));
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

    private static IdealDrive Drive(Obstacle[] obstacles) =>
        new IdealDrive(On(Road, Limit), obstacles) { StartSpeed = Limit }.Run(18);
}
