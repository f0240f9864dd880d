using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Encounters with vehicles that wait at a line. The numbers bound the draws, in metres and seconds.</summary>
internal static class Queues
{
    /// <summary>Seconds from one vehicle moving off to the next.</summary>
    private const double StartWave = 1.2;

    /// <summary>Metres from the first vehicle's bumper to the line.</summary>
    private const double ShortOfLine = 1;

    /// <summary>Seconds after the meeting time at which a car is expected to go on from an empty stop line.</summary>
    private const double StopLineDelay = 3;

    /// <summary>How often someone crosses behind a queue. Without a queue, someone always crosses.</summary>
    private const double CrossingShare = 0.4;

    /// <summary>How often whoever crosses stops in front of the car.</summary>
    private const double PauseShare = 0.5;

    /// <summary>The share of cyclists among those who wait.</summary>
    private const double CyclistShare = 0.15;

    public static void AtSignal(EncounterDraft draft) =>
        Queue(draft, draft.Random.OneOf(0, 1, 1, 2, 3), isSignal: true);

    public static void AtStopLine(EncounterDraft draft) =>
        Queue(draft, draft.Random.OneOf(0, 1, 1, 2), isSignal: false);

    private static void Queue(EncounterDraft draft, int count, bool isSignal)
    {
        var random = draft.Random;
        var waiting = LineUp(draft, count);
        var line = waiting is [var first, ..]
            ? first.From.X + first.Body.Length / 2 + ShortOfLine
            : draft.MeetingStation;
        var hold = random.Between(1, 2);
        var release = draft.MeetingTime + random.Between(2, 5);
        draft.Line = new(line, draft.Lane, isSignal, isSignal ? release : hold);
        draft.ExtendRouteTo(line);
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
            var carMayGo = isSignal ? release : draft.MeetingTime + StopLineDelay;
            CrossBeforeTheBumper(draft, line + random.Between(0.3, 2.5), carMayGo);
        }
        else if (random.Chance(CrossingShare))
        {
            CrossBeforeTheBumper(draft, draft.MeetingStation + random.Between(-1, 1), departure);
        }
    }

    /// <returns>The front of the queue first. Its tail is at the meeting place.</returns>
    private static List<Participant> LineUp(EncounterDraft draft, int count)
    {
        List<Participant> waiting = [];
        var station = draft.MeetingStation;
        for (var i = 0; i < count; i++)
        {
            var body = draft.Random.Chance(CyclistShare) ? ParticipantBody.Cyclist : Traffic.MotorVehicle(draft.Random);
            waiting.Insert(0, new(body, new(station + body.Length / 2, draft.Random.Between(-0.3, 0.3))));
            station += body.Length + draft.Random.Between(1.2, 2.5);
        }

        return waiting;
    }

    /// <summary>Someone crosses close in front of the waiting car, at about the time when it may go on.</summary>
    private static void CrossBeforeTheBumper(EncounterDraft draft, double station, double release)
    {
        var random = draft.Random;
        var body = Crossings.OnFoot(random);
        var side = random.Side();
        var speed = random.Between(body.Slowest, 2);
        var origin = new Vec2(station, draft.Edge(side, random.Between(1, 4)));
        var offset = draft.InTheWay();
        var wait = random.Chance(PauseShare) ? random.Between(2, 5) : 0;
        var toLane = new Leg(new(station, offset), speed, wait);
        var arrival = release + random.Between(-1.5, 2.5);
        draft.Add(new(body, origin, toLane, draft.Leave(body, station, -side, speed)), arrival);
    }
}
