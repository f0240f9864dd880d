using Tiller.Protocols.Morai;
using Tiller.Vehicles.Links;

namespace Tiller.Vehicles.Tests;

public class MoraiCommanderTests
{
    private const int PeriodMilliseconds = 20;

    private static readonly MoraiCommand Cruise = new(MoraiCommand.Auto, 4, MoraiCommand.Pedals, 0, 0, 0.3f, 0, 0);
    private readonly List<MoraiCommand> sent = [];

    /// <summary>The Q key is pressed once in each millisecond of the status's period.</summary>
    [Theory]
    [InlineData("Off", 1)]
    [InlineData("Paced", 19)]
    [InlineData("KeepMode", 20)]
    public void A_person_who_presses_the_key_keeps_the_car(string takeOver, int timesInTwenty)
    {
        var kept = Enumerable
            .Range(200, PeriodMilliseconds)
            .Count(pressAt => PersonKeepsCar(Enum.Parse<MoraiTakeOver>(takeOver), pressAt));

        Assert.Equal(timesInTwenty, kept);
    }

    [Fact]
    public void Only_the_newest_command_waits_for_a_status_and_a_firm_brake_does_not()
    {
        var commander = new MoraiCommander(MoraiTakeOver.Paced, sent.Add);
        commander.OnStatus(isAuto: true, 0);
        commander.Submit(Cruise, 0.005);
        commander.Submit(Cruise with { Throttle = 0.1f }, 0.01);
        Assert.Empty(sent);

        commander.OnStatus(isAuto: true, 0.02);
        commander.Submit(Cruise, 0.025);
        commander.Submit(Cruise with { Throttle = 0, Brake = 0.3f }, 0.03);
        commander.OnStatus(isAuto: true, 0.04);

        Assert.Equal([(0.1f, 0), (0, 0.3f)], sent.Select(command => (command.Throttle, command.Brake)));
    }

    [Fact]
    public void Commands_go_on_when_the_status_stops_and_full_braking_never_waits()
    {
        var commander = new MoraiCommander(MoraiTakeOver.Paced, sent.Add);
        var park = Cruise with { Throttle = 0, Brake = 1 };
        commander.OnStatus(isAuto: true, 0);

        commander.Submit(park, 0.01);
        commander.Submit(park, 0.03);
        commander.Submit(Cruise, 0.15);

        Assert.Equal([park, park, Cruise], sent);
    }

    [Fact]
    public void Auto_mode_is_asked_for_until_the_simulator_is_in_it()
    {
        var commander = new MoraiCommander(MoraiTakeOver.KeepMode, sent.Add);
        commander.OnStatus(isAuto: false, 0);
        commander.Submit(Cruise, 0.01);
        commander.OnStatus(isAuto: true, 0.02);
        commander.Submit(Cruise, 0.03);

        Assert.Equal([MoraiCommand.Auto, MoraiCommand.UnchangedMode], sent.Select(command => command.Mode));
    }

    /// <summary>A command takes 1 ms to arrive, and control's tick comes 2 ms before each status.</summary>
    private bool PersonKeepsCar(MoraiTakeOver takeOver, int pressAt)
    {
        var commander = new MoraiCommander(takeOver, sent.Add);
        var isAuto = false;
        for (var millisecond = 0; millisecond < 400; millisecond++)
        {
            isAuto |= sent.Exists(command => command.Mode == MoraiCommand.Auto);
            sent.Clear();
            if (millisecond % PeriodMilliseconds == 0)
            {
                commander.OnStatus(isAuto, millisecond / 1000.0);
            }
            else if (millisecond % PeriodMilliseconds == PeriodMilliseconds - 2)
            {
                commander.Submit(Cruise, millisecond / 1000.0);
            }

            isAuto &= millisecond != pressAt;
        }

        return !isAuto;
    }
}
