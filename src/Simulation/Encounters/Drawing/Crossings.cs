using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Encounters with what comes from the side. The numbers bound the draws, in metres and seconds.</summary>
internal static class Crossings
{
    /// <summary>Seconds by which a participant may come before or after the car, so that near misses occur.</summary>
    private const double Mistiming = 1;

    // How often the participant is a cyclist or a car, in each kind of encounter.
    private const double WheeledShareInTheOpen = 0.35;
    private const double WheeledShareBehindWall = 0.5;
    private const double WheeledShareStopping = 0.3;

    /// <summary>How often a vehicle that crosses is already at its speed when the drive begins.</summary>
    private const double RollingShare = 0.6;

    /// <summary>
    /// The least metres between the car's side and the cover, so that the cover does not block the lane.
    /// </summary>
    private const double CoverClearance = 0.7;

    public static void InTheOpen(EncounterDraft draft)
    {
        var body = draft.Random.Chance(WheeledShareInTheOpen)
            ? draft.Random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car)
            : OnFoot(draft.Random);
        Cross(draft, body, draft.MeetingStation);
    }

    public static void FromBehindCover(EncounterDraft draft)
    {
        var random = draft.Random;
        var cover = random.OneOf(ParticipantBody.Car, ParticipantBody.Van, ParticipantBody.Wall);
        var isWheeled = cover == ParticipantBody.Wall && random.Chance(WheeledShareBehindWall);
        var body = isWheeled ? random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car) : OnFoot(random);
        var side = random.OneOf(-1, -1, 1);
        var nearFace = Math.Abs(draft.Edge(side)) + random.Between(cover == ParticipantBody.Wall ? 0.1 : -0.4, 1.2);
        var offset = side * (Math.Max(nearFace, draft.Vehicle.Width / 2 + CoverClearance) + cover.Width / 2);
        var station = draft.MeetingStation - body.Width / 2 - random.Between(0.3, 1.2) - cover.Length / 2;
        for (var left = random.OneOf(1, 1, 2, 3); left > 0; left--)
        {
            draft.Add(new(cover, new(station, offset)));
            station -= cover.Length + random.Between(0.7, 1.5);
        }

        var speed = random.SpeedOf(body);
        var depth = body.HasWheels ? body.Length + random.Between(2, 12) : random.Between(0.3, 2);
        var origin = new Vec2(draft.MeetingStation, offset + side * depth);
        var toLane = new Leg(new(draft.MeetingStation, draft.InTheWay()), speed);
        draft.ExpectCaution();
        draft.Add(new(body, origin, toLane, draft.Leave(body, draft.MeetingStation, -side, speed)), Arrival(draft));
    }

    public static void StopsInTheRoad(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = random.Chance(WheeledShareStopping)
            ? random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car)
            : OnFoot(random);
        var side = random.Side();
        var speed = random.SpeedOf(body);
        var origin = new Vec2(draft.MeetingStation, draft.Edge(side, body.Length / 2 + random.Between(0.3, 4)));
        var stop = new Leg(new(draft.MeetingStation, draft.InTheWay()), speed, Wait: random.Between(2, 7));
        var away = draft.Leave(body, draft.MeetingStation, body.HasWheels ? -side : random.Side(), speed);
        draft.Add(new(body, origin, stop, away), draft.MeetingTime - random.Between(0, 3));
    }

    /// <summary>It has cleared the car's lane, and comes back.</summary>
    public static void TurnsBack(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = OnFoot(random);
        var side = random.Side();
        var speed = random.SpeedOf(body);
        var origin = new Vec2(draft.MeetingStation, draft.Edge(side, random.Between(0.4, 1.5)));
        var beyond = draft.Vehicle.Width / 2 + random.Between(0.3, 2);
        var over = new Leg(new(draft.MeetingStation, -side * beyond), speed, Wait: random.Between(0.1, 1.2));
        var back = draft.Leave(body, draft.MeetingStation + random.Between(-2, 2), side, random.SpeedOf(body));
        draft.Add(new(body, origin, over, back), Arrival(draft) - over.Wait - beyond / back.Speed);
    }

    /// <summary>Adds one participant that crosses the whole road at about the time when the car gets there.</summary>
    public static void Cross(EncounterDraft draft, ParticipantBody body, double station)
    {
        var random = draft.Random;
        var side = random.Side();
        var speed = random.SpeedOf(body);
        var arrival = Arrival(draft) + (station - draft.MeetingStation) / draft.AssumedSpeed;
        var rolling = body.HasWheels && random.Chance(RollingShare);
        var back = rolling ? EncounterDraft.RunUp(body, speed, arrival) : body.Length / 2 + random.Between(0.1, 4);
        var slant = body.HasWheels ? 0 : random.Between(-2, 2);
        var origin = new Vec2(station - slant, draft.Edge(side, back));
        var toLane = new Leg(new(station, draft.InTheWay()), speed);
        draft.ExtendRouteTo(station);
        draft.Add(new(body, origin, toLane, draft.Leave(body, station + slant, -side, speed)), arrival);
    }

    public static ParticipantBody OnFoot(EncounterRandom random) =>
        random.OneOf(
            ParticipantBody.Adult,
            ParticipantBody.Adult,
            ParticipantBody.Adult,
            ParticipantBody.Child,
            ParticipantBody.Child,
            ParticipantBody.Dog,
            ParticipantBody.Dog,
            ParticipantBody.Deer
        );

    private static double Arrival(EncounterDraft draft) =>
        draft.MeetingTime + draft.Random.Between(-Mistiming, Mistiming);
}
