using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Encounters with vehicles that wait at a line. The numbers bound the draws, in metres and seconds.</summary>
internal static class Queues
{
    /// <summary>Seconds from one vehicle moving off to the next.</summary>
    private const double StartWave = 1.2;

    /// <summary>Metres from the first vehicle's bumper to the line.</summary>
    private const double ShortOfLine = 1;

    public static void AtSignal(Draft draft) => Queue(draft, draft.Dice.OneOf(0, 1, 1, 2, 3), isSignal: true);

    public static void AtStopLine(Draft draft) => Queue(draft, draft.Dice.OneOf(0, 1, 1, 2), isSignal: false);

    private static void Queue(Draft draft, int count, bool isSignal)
    {
        var dice = draft.Dice;
        var waiting = LineUp(draft, count);
        var line = waiting is [var first, ..] ? first.From.X + first.Body.Length / 2 + ShortOfLine : draft.Meeting;
        var hold = dice.Between(1, 2);
        var release = draft.MeetingTime + dice.Between(2, 5);
        draft.Line = new(line, draft.Lane, isSignal, isSignal ? release : hold);
        draft.Reach(line);
        var departure = release;
        foreach (var (place, each) in waiting.Index())
        {
            var speed = Traffic.Cruise(draft, each.Body);
            var toLine = new Leg(each.From with { X = line - ShortOfLine - each.Body.Length / 2 }, speed, hold);
            var stopsAgain = !isSignal && place > 0;
            var away = draft.DriveOn(each.From, speed);
            var moving = each with { Legs = stopsAgain ? [toLine, away] : [away], Delay = departure + StartWave };
            draft.Add(moving);
            departure = moving.Delay;
        }

        if (count == 0)
        {
            CrossBeforeTheBumper(draft, line + dice.Between(0.3, 2.5), isSignal ? release : draft.MeetingTime + 3);
        }
        else if (dice.Chance(0.4))
        {
            CrossBeforeTheBumper(draft, draft.Meeting + dice.Between(-1, 1), departure);
        }
    }

    /// <returns>The front of the queue first. Its tail is at the meeting place.</returns>
    private static List<Participant> LineUp(Draft draft, int count)
    {
        List<Participant> waiting = [];
        var station = draft.Meeting;
        for (var i = 0; i < count; i++)
        {
            var body = draft.Dice.Chance(0.15) ? Body.Cyclist : Traffic.Motor(draft.Dice);
            waiting.Insert(0, new(body, new(station + body.Length / 2, draft.Dice.Between(-0.3, 0.3))));
            station += body.Length + draft.Dice.Between(1.2, 2.5);
        }

        return waiting;
    }

    /// <summary>Someone crosses close in front of the waiting car, at about the time when it may go on.</summary>
    private static void CrossBeforeTheBumper(Draft draft, double station, double release)
    {
        var dice = draft.Dice;
        var body = Crossings.OnFoot(dice);
        var side = dice.Side();
        var speed = dice.Between(body.Slowest, 2);
        var origin = new Vec2(station, draft.Edge(side, dice.Between(1, 4)));
        var toLane = new Leg(new(station, draft.InTheWay()), speed, dice.Chance(0.5) ? dice.Between(2, 5) : 0);
        var arrival = release + dice.Between(-1.5, 2.5);
        draft.Add(new(body, origin, toLane, draft.Leave(body, station, -side, speed)), arrival);
    }
}
