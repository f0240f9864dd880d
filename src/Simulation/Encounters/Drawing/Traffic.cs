using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Encounters with what moves along the road. The numbers bound the draws, in metres and seconds.</summary>
internal static class Traffic
{
    /// <summary>How often a cut-in comes from the next lane. Otherwise it comes from the roadside.</summary>
    private const double NextLaneShare = 0.6;

    /// <summary>How often a cut-in from the roadside starts from rest.</summary>
    private const double FromRestShare = 0.6;

    /// <summary>How often a vehicle stops after it has cut in.</summary>
    private const double StopShare = 0.4;

    /// <summary>How often the leader is a cyclist, where the car is slow enough to follow one.</summary>
    private const double CyclistShare = 0.5;

    /// <summary>Seconds before the meeting time at which a cut-in begins.</summary>
    private const double CutInLead = 2;

    /// <summary>Seconds before the meeting time at which a vehicle turns back into the lane.</summary>
    private const double SwerveLead = 1;

    /// <summary>The least metres between the car's bumper and a vehicle that turns in ahead of it.</summary>
    private const double MinTurnInGap = 1;

    /// <summary>Metres to the leader at the start, in addition to the drawn headway.</summary>
    private const double MinLeaderGap = 2;

    /// <summary>Metres between the road's edge and a vehicle that cuts in from the roadside.</summary>
    private const double RoadsideGap = 0.1;

    /// <summary>
    /// Metres beyond the road's edge at which a head-on participant without a lane of its own starts.
    /// </summary>
    private const double VergeOffset = 1;

    /// <summary>Metres in which a pedestrian or an animal gets up to speed.</summary>
    private const double RunUpOnFoot = 1;

    /// <summary>It comes into the car's lane, stays there for a while, and goes back to its own side.</summary>
    public static void HeadOn(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = random.OneOf(
            ParticipantBody.Adult,
            ParticipantBody.Dog,
            ParticipantBody.Cyclist,
            draft.HasPassingLane ? ParticipantBody.Car : ParticipantBody.Cyclist
        );
        var speed = random.SpeedOf(body);
        var home = body.HasWheels && draft.HasPassingLane ? draft.Lane : draft.Edge(random.Side(), VergeOffset);
        var offset = draft.InTheWay();
        var change = draft.LaneChange(body, speed, home - offset);
        var warning = random.Between(0, 4);
        var entered = new Vec2(draft.MeetingStation + speed * warning, offset);
        var turns = new Vec2(entered.X + change, home);
        var leaves = new Vec2(entered.X - speed * random.Between(1, 7), offset);
        var back = new Vec2(leaves.X - change, home);
        var turnTime = draft.MeetingTime - warning - turns.DistanceTo(entered) / speed;
        var runUp = body.HasWheels ? EncounterDraft.RunUp(body, speed, Math.Max(0, turnTime)) : RunUpOnFoot;
        var away = body.HasWheels
            ? EncounterDraft.DrivePast(back, speed)
            : draft.Leave(body, back.X, Math.Sign(home), speed);
        Leg[] legs = [new(turns, speed), new(entered, speed), new(leaves, speed), new(back, speed), away];
        draft.Add(new(body, turns with { X = turns.X + runUp }, legs), turnTime);
    }

    /// <summary>Something slower moves in ahead, from the next lane or from the roadside, and may then stop.</summary>
    public static void CutIn(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car, ParticipantBody.Car, ParticipantBody.Van);
        var speed = Math.Min(body.Fastest, draft.Speed * random.Between(0.35, 0.8));
        var home = random.Chance(NextLaneShare) ? draft.Lane : draft.Edge(-1, body.Width / 2 + RoadsideGap);
        var turnTime = draft.MeetingTime - CutInLead;
        var fromRest = home < 0 && random.Chance(FromRestShare);
        var closing = fromRest ? draft.Speed : draft.Speed - speed;
        var gap = MinTurnInGap + closing * random.Between(1, 4.5);
        var turns = new Vec2(draft.NoseAt(turnTime) + gap + body.Length / 2, home);
        var entered = new Vec2(turns.X + draft.LaneChange(body, speed, home), random.Between(-0.5, 0.5));
        var stays = entered with { X = entered.X + speed * random.Between(1, 2) };
        var wait = random.Chance(StopShare) ? random.Between(1, 3) : 0;
        draft.ExtendRouteTo(stays.X);
        var away = draft.PullOff(body, stays, Cruise(draft, body));
        Leg[] legs = [new(entered, speed), new(stays, speed, wait), .. away];
        if (fromRest)
        {
            draft.Add(new(body, turns, legs) { Delay = turnTime });
            return;
        }

        var origin = turns with { X = turns.X - EncounterDraft.RunUp(body, speed, turnTime) };
        draft.Add(new(body, origin, [new(turns, speed), .. legs]), turnTime);
    }

    /// <summary>The vehicle ahead stops, gently or as hard as it can.</summary>
    public static void LeaderStops(EncounterDraft draft)
    {
        var random = draft.Random;
        var body =
            draft.Speed <= ParticipantBody.Cyclist.Fastest && random.Chance(CyclistShare)
                ? ParticipantBody.Cyclist
                : MotorVehicle(random);
        var braking = random.Between(2, body == ParticipantBody.Cyclist ? 4 : 8);
        var start = Leader(draft, body);
        var stoppingDistance = draft.Speed * draft.Speed / (2 * braking);
        var stop = start with { X = start.X + draft.Speed * random.Between(2, 4) + stoppingDistance };
        draft.ExtendRouteTo(stop.X);
        Leg[] legs = [new(stop, draft.Speed, Wait: random.Between(1, 4)), .. draft.PullOff(body, stop, draft.Speed)];
        AddUnderWay(draft, new(body, start, legs) { Braking = braking });
    }

    /// <summary>The vehicle ahead swerves around something that it was hiding.</summary>
    public static void CutOut(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = MotorVehicle(random);
        var hidden = random.OneOf(
            ParticipantBody.Car,
            ParticipantBody.Car,
            ParticipantBody.Cyclist,
            ParticipantBody.Adult
        );
        var start = Leader(draft, body);
        var turns = start with { X = start.X + draft.Speed * random.Between(1.5, 3) };
        var beside = new Vec2(turns.X + draft.LaneChange(body, draft.Speed, draft.Lane), draft.Lane);
        var stands = new Vec2(beside.X + hidden.Length / 2 + random.Between(0, 4), random.Between(-0.5, 0.2));
        draft.ExtendRouteTo(stands.X);
        Leg[] legs = [new(turns, draft.Speed), new(beside, draft.Speed), draft.DriveOn(beside, draft.Speed)];
        AddUnderWay(draft, new(body, start, legs));
        var away = hidden.HasWheels
            ? draft.PullOff(hidden, stands, Cruise(draft, hidden))
            : [draft.Leave(hidden, stands.X, -1, random.SpeedOf(hidden))];
        draft.Add(new(hidden, stands, away) { Delay = stands.X / draft.Speed + random.Between(1, 4) });
    }

    /// <summary>A vehicle ahead slows and pulls off the lane as if to park, and then comes back into it.</summary>
    public static void SwervesBack(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car);
        var speed = Math.Min(body.Fastest, draft.Speed * random.Between(0.35, 0.6));
        var aside = random.Side() * ((draft.Vehicle.Width + body.Width) / 2 + random.Between(0.5, 1.2));
        var change = draft.LaneChange(body, speed, aside);
        var turnTime = draft.MeetingTime - SwerveLead;
        var gap = MinTurnInGap + (draft.Speed - speed) * random.Between(1, 3.5);
        var turns = new Vec2(draft.NoseAt(turnTime) + gap + body.Length / 2, aside);
        var leaves = new Vec2(turns.X - change, 0);
        var back = new Vec2(turns.X + change, 0);
        var leaveTime = turnTime - change / speed;
        var origin = leaves with { X = leaves.X - EncounterDraft.RunUp(body, speed, Math.Max(0, leaveTime)) };
        draft.ExtendRouteTo(back.X);
        Leg[] legs = [new(leaves, speed), new(turns, speed), new(back, speed)];
        draft.Add(new(body, origin, [.. legs, .. draft.PullOff(body, back, Cruise(draft, body))]), leaveTime);
    }

    /// <summary>Adds a vehicle that keeps to the other lane, and passes a station at a time.</summary>
    public static void Oncoming(EncounterDraft draft, double station, double time)
    {
        var body = draft.Random.OneOf(
            ParticipantBody.Cyclist,
            ParticipantBody.Car,
            ParticipantBody.Car,
            ParticipantBody.Van
        );
        var speed = draft.Random.SpeedOf(body);
        var passes = new Vec2(station, draft.Lane + draft.Random.Between(-0.3, 0.3));
        var origin = passes with { X = station + EncounterDraft.RunUp(body, speed, time) };
        draft.Add(new(body, origin, new Leg(passes, speed), EncounterDraft.DrivePast(passes, speed)), time);
    }

    public static ParticipantBody MotorVehicle(EncounterRandom random) =>
        random.OneOf(ParticipantBody.Car, ParticipantBody.Car, ParticipantBody.Van);

    /// <summary>Once the encounter is over a vehicle gets out of the way, as fast as the car if it can.</summary>
    public static double Cruise(EncounterDraft draft, ParticipantBody body) => Math.Min(draft.Speed, body.Fastest);

    /// <summary>Where the vehicle that the car follows is at the start.</summary>
    private static Vec2 Leader(EncounterDraft draft, ParticipantBody body)
    {
        var headwaySeconds = draft.Random.Between(1, 2.5);
        var offset = draft.Random.Between(-0.3, 0.3);
        return new(draft.NoseAt(headwaySeconds) + MinLeaderGap + body.Length / 2, offset);
    }

    /// <summary>Adds a run-up, so that it passes its starting place at the car's speed as the drive begins.</summary>
    private static void AddUnderWay(EncounterDraft draft, Participant leader)
    {
        var origin = leader.From with { X = leader.From.X - EncounterDraft.RunUp(leader.Body, draft.Speed, 0) };
        draft.Add(leader with { From = origin, Legs = [new(leader.From, draft.Speed), .. leader.Legs] }, arrival: 0);
    }
}
