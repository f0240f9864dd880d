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

    public static void InTheOpen(Draft draft)
    {
        var body = draft.Dice.Chance(WheeledShareInTheOpen)
            ? draft.Dice.OneOf(Body.Cyclist, Body.Car)
            : OnFoot(draft.Dice);
        Cross(draft, body, draft.Meeting);
    }

    public static void FromBehindCover(Draft draft)
    {
        var dice = draft.Dice;
        var cover = dice.OneOf(Body.Car, Body.Van, Body.Wall);
        var isWheeled = cover == Body.Wall && dice.Chance(WheeledShareBehindWall);
        var body = isWheeled ? dice.OneOf(Body.Cyclist, Body.Car) : OnFoot(dice);
        var side = dice.OneOf(-1, -1, 1);
        var nearFace = Math.Abs(draft.Edge(side)) + dice.Between(cover == Body.Wall ? 0.1 : -0.4, 1.2);
        var offset = side * (Math.Max(nearFace, draft.Vehicle.Width / 2 + CoverClearance) + cover.Width / 2);
        var station = draft.Meeting - body.Width / 2 - dice.Between(0.3, 1.2) - cover.Length / 2;
        for (var left = dice.OneOf(1, 1, 2, 3); left > 0; left--)
        {
            draft.Add(new(cover, new(station, offset)));
            station -= cover.Length + dice.Between(0.7, 1.5);
        }

        var speed = dice.SpeedOf(body);
        var depth = body.HasWheels ? body.Length + dice.Between(2, 12) : dice.Between(0.3, 2);
        var origin = new Vec2(draft.Meeting, offset + side * depth);
        var toLane = new Leg(new(draft.Meeting, draft.InTheWay()), speed);
        draft.ExpectCaution();
        draft.Add(new(body, origin, toLane, draft.Leave(body, draft.Meeting, -side, speed)), Arrival(draft));
    }

    public static void StopsInTheRoad(Draft draft)
    {
        var dice = draft.Dice;
        var body = dice.Chance(WheeledShareStopping) ? dice.OneOf(Body.Cyclist, Body.Car) : OnFoot(dice);
        var side = dice.Side();
        var speed = dice.SpeedOf(body);
        var origin = new Vec2(draft.Meeting, draft.Edge(side, body.Length / 2 + dice.Between(0.3, 4)));
        var stop = new Leg(new(draft.Meeting, draft.InTheWay()), speed, Wait: dice.Between(2, 7));
        var away = draft.Leave(body, draft.Meeting, body.HasWheels ? -side : dice.Side(), speed);
        draft.Add(new(body, origin, stop, away), draft.MeetingTime - dice.Between(0, 3));
    }

    /// <summary>It has cleared the car's lane, and comes back.</summary>
    public static void TurnsBack(Draft draft)
    {
        var dice = draft.Dice;
        var body = OnFoot(dice);
        var side = dice.Side();
        var speed = dice.SpeedOf(body);
        var origin = new Vec2(draft.Meeting, draft.Edge(side, dice.Between(0.4, 1.5)));
        var beyond = draft.Vehicle.Width / 2 + dice.Between(0.3, 2);
        var over = new Leg(new(draft.Meeting, -side * beyond), speed, Wait: dice.Between(0.1, 1.2));
        var back = draft.Leave(body, draft.Meeting + dice.Between(-2, 2), side, dice.SpeedOf(body));
        draft.Add(new(body, origin, over, back), Arrival(draft) - over.Wait - beyond / back.Speed);
    }

    /// <summary>Adds one participant that crosses the whole road at about the time when the car gets there.</summary>
    public static void Cross(Draft draft, Body body, double station)
    {
        var dice = draft.Dice;
        var side = dice.Side();
        var speed = dice.SpeedOf(body);
        var arrival = Arrival(draft) + (station - draft.Meeting) / draft.Pace;
        var rolling = body.HasWheels && dice.Chance(RollingShare);
        var back = rolling ? Draft.RunUp(body, speed, arrival) : body.Length / 2 + dice.Between(0.1, 4);
        var slant = body.HasWheels ? 0 : dice.Between(-2, 2);
        var origin = new Vec2(station - slant, draft.Edge(side, back));
        var toLane = new Leg(new(station, draft.InTheWay()), speed);
        draft.Reach(station);
        draft.Add(new(body, origin, toLane, draft.Leave(body, station + slant, -side, speed)), arrival);
    }

    public static Body OnFoot(Dice dice) =>
        dice.OneOf(Body.Adult, Body.Adult, Body.Adult, Body.Child, Body.Child, Body.Dog, Body.Dog, Body.Deer);

    private static double Arrival(Draft draft) => draft.MeetingTime + draft.Dice.Between(-Mistiming, Mistiming);
}
