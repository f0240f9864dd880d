using System.Text;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Vehicles.Links;
using static Tiller.Core.Messages.SimulatorState;

namespace Tiller.Vehicles.Tests;

public class MoraiWorldTests
{
    private readonly MoraiWorld world = new();
    private readonly Random random = new(1);
    private int tick;
    private Vec2 position;
    private double speed = 8;
    private double yaw = 0.5;
    private double gpsNoise;
    private bool hasGps = true;

    /// <summary>A physics engine's speed differs a little in each frame.</summary>
    private float flutter;

    private double Now => tick * Tick.Period;

    [Theory]
    [InlineData(8, 0, true, 0.25)]
    [InlineData(1, 0, true, 0.6)]
    [InlineData(8, 0.5, true, 0.6)]
    [InlineData(8, 0, false, 0.25)]
    public void A_pause_is_noticed_soon_and_ends_with_the_first_new_status(
        double metresPerSecond,
        double noise,
        bool gps,
        double within
    )
    {
        (speed, gpsNoise, hasGps) = (metresPerSecond, noise, gps);
        Assert.Equal([Running], Drive(2));

        Assert.Equal([Repeating, Paused], Pause(within));
        Assert.Equal([Paused], Pause(60));
        Assert.Equal([Running], Drive(2));
    }

    [Fact]
    public void A_slow_frame_is_no_pause()
    {
        Drive(1);

        Assert.Equal([Repeating], Pause(0.12));
    }

    [Fact]
    public void A_standing_car_repeats_everything_and_is_not_paused()
    {
        speed = 0;
        Drive(1);

        Assert.Equal([Running], Pause(5));
    }

    [Fact]
    public void A_perfectly_steady_car_whose_fixes_move_is_not_paused()
    {
        Drive(1);

        Assert.Equal([Repeating], Run(10, moves: true, flutters: false));
    }

    [Theory]
    [InlineData(60, 0, 0)]
    [InlineData(60, 0, 0.5)]
    [InlineData(2, 1, 0)]
    public void A_car_that_stands_at_another_place_or_heading_has_been_reset(
        double metres,
        double radians,
        double noise
    )
    {
        gpsNoise = noise;
        Drive(2);
        position -= Vec2.Toward(yaw) * metres;
        yaw += radians;
        speed = 0;

        var first = Drive(Tick.Period);
        Assert.True(world.IsMisplaced(Now));
        Assert.Contains(Reset, first.Concat(Drive(0.2)));
        Drive(0.6);
        Assert.Equal((false, true), (world.IsMisplaced(Now), world.IsRecovering(Now)));
        Assert.Equal([Running], Drive(2));
        Assert.False(world.IsRecovering(Now));
    }

    [Theory]
    [InlineData(0, false)]
    [InlineData(150, true)]
    public void The_end_of_a_tunnel_is_no_reset_and_a_return_from_within_it_is(double metresBack, bool isReset)
    {
        Drive(1);
        hasGps = false;
        Drive(15);
        speed = 0;
        Drive(1);
        position -= Vec2.Toward(yaw) * metresBack;
        hasGps = true;

        Assert.Equal(isReset, Drive(1).Contains(Reset));
    }

    [Theory]
    [InlineData(8, 30, 3)]
    [InlineData(0, 30, 0.1)]
    [InlineData(0, 8, 3)]
    public void A_jump_of_the_fixes_while_driving_an_outlier_and_a_small_jump_are_left_to_localisation(
        double metresPerSecond,
        double metres,
        double seconds
    )
    {
        speed = metresPerSecond;
        Drive(2);

        position += new Vec2(0, metres);
        Assert.Equal([Running], Drive(seconds));
        Assert.Equal(speed == 0 && metres > 10, world.IsMisplaced(Now));
        position -= new Vec2(0, metres);
        Assert.Equal([Running], Drive(2));
    }

    private List<SimulatorState> Drive(double seconds) => Run(seconds, moves: true, flutters: true);

    private List<SimulatorState> Pause(double seconds) => Run(seconds, moves: false, flutters: false);

    /// <returns>The states that were seen, in order.</returns>
    private List<SimulatorState> Run(double seconds, bool moves, bool flutters)
    {
        List<SimulatorState> states = [];
        for (var end = tick + (int)Math.Round(seconds / Tick.Period); tick < end; tick++)
        {
            position += moves ? Vec2.Toward(yaw) * (speed * Tick.Period) : default;
            flutter += flutters ? 1e-5f : 0;
            var attitude = new System.Numerics.Vector3(0, 0, (float)double.RadiansToDegrees(yaw));
            var status = new MoraiStatus(MoraiCommand.Auto, 4, (float)(speed * 3.6) + flutter, attitude, 0);
            states.Add(world.Add(status, Now));
            if (tick % 5 == 0)
            {
                SendFix();
            }
        }

        return [.. states.Distinct()];
    }

    /// <summary>At 37° north, with MORAI's four decimals of minutes, and its zeros in a tunnel.</summary>
    private void SendFix()
    {
        double Noise() => gpsNoise * Math.Sqrt(12) * (random.NextDouble() - 0.5);
        var north = 3710 + (position.Y + Noise()) / 1850;
        var east = 12640 + (position.X + Noise()) / 1480;
        var place = hasGps ? $"{north:0000.0000},N,{east:00000.0000},E" : "0000.0000,N,00000.0000,E";
        var text =
            Nmea.Sentence($"GPRMC,1200.0,A,{place},0.0,0.0,010126,,")
            + Nmea.Sentence($"GPGGA,1200.0,{place},1,9,1.0,28.5,M,0.0,M,,");
        world.AddGps(new(Now, Encoding.ASCII.GetBytes(text)));
    }
}
