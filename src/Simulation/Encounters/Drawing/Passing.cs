using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>Encounters with the car in the passing lane. The numbers bound the draws, in metres and seconds.</summary>
internal static class Passing
{
    /// <summary>The car needs about this many wheelbases to get back to its own lane.</summary>
    private const double ReturnRoom = 3;

    /// <summary>How often what comes head-on is ordinary oncoming traffic, already on its way.</summary>
    private const double UnderWayShare = 0.25;

    /// <summary>How often someone who crosses stops in the passing lane.</summary>
    private const double PauseShare = 0.25;

    /// <summary>How often an overtaking meets oncoming traffic. Otherwise the slow participant pulls out.</summary>
    private const double OncomingShare = 0.6;

    /// <summary>Metres between the road's edge and a participant that waits beside it.</summary>
    private const double RoadsideGap = 0.3;

    /// <summary>Metres that a pedestrian goes on along the road while leaving it.</summary>
    private const double LeavingSlant = 2;

    /// <summary>In m/s. What is overtaken moves at least at walking pace.</summary>
    private const double MinOvertakenSpeed = 1;

    /// <summary>Seconds for which it stays in the lane after the car could have passed it.</summary>
    private const double StaySeconds = 4;

    /// <summary>Something sets off toward the car as it pulls out, or is already on its way.</summary>
    public static void HeadOn(EncounterDraft draft)
    {
        var random = draft.Random;
        var rowEnd = ParkRow(draft)[^1];
        if (random.Chance(UnderWayShare))
        {
            Traffic.Oncoming(draft, draft.MeetingStation, draft.MeetingTime + random.Between(-1, 3));
            return;
        }

        var body = random.OneOf(
            ParticipantBody.Adult,
            ParticipantBody.Adult,
            ParticipantBody.Child,
            ParticipantBody.Cyclist,
            ParticipantBody.Cyclist,
            ParticipantBody.Car
        );
        var speed = random.SpeedOf(body);
        var offset = draft.Lane + random.Between(-1.2, 0.5);
        var home = draft.Edge(1, body.Width / 2 + RoadsideGap);
        var entered = new Vec2(draft.MeetingStation + random.Between(5, 15) + speed * random.Between(0, 4), offset);
        var origin = new Vec2(entered.X + draft.LaneChange(body, speed / 2, home - offset), home);
        var leaves = entered with { X = entered.X - speed * random.Between(3, 7) };
        var away = body.HasWheels
            ? EncounterDraft.DrivePast(leaves, speed)
            : draft.Leave(body, leaves.X - LeavingSlant, 1, speed);
        var delay =
            draft.MeetingTime + random.Between(-3, Math.Min(1, (rowEnd - draft.MeetingStation) / draft.AssumedSpeed));
        draft.Add(new(body, origin, new(entered, speed), new(leaves, speed), away) { Delay = delay });
    }

    /// <summary>Someone comes out from between the parked vehicles, or crosses toward a gap in them.</summary>
    public static void Crossing(EncounterDraft draft)
    {
        var random = draft.Random;
        var body = Crossings.OnFoot(random);
        var station = random.OneOf(ParkRow(draft)) + body.Width / 2 + random.Between(0.2, 0.5);
        var side = random.OneOf(-1, -1, 1);
        var speed = random.SpeedOf(body);
        var origin = new Vec2(station, side > 0 ? draft.Edge(1, random.Between(0.4, 2)) : random.Between(-2.5, -0.3));
        var wait = random.Chance(PauseShare) ? random.Between(1, 4) : 0;
        var toLane = new Leg(new(station, draft.Lane + random.Between(-1.5, 0)), speed, wait);
        var arrival = draft.MeetingTime + (station - draft.MeetingStation) / draft.AssumedSpeed + random.Between(-1, 1);
        draft.Add(new(body, origin, toLane, draft.Leave(body, station, -side, speed)), arrival);
    }

    /// <summary>The car catches up with something slow, which meets oncoming traffic or itself pulls out.</summary>
    public static void Overtaking(EncounterDraft draft)
    {
        var random = draft.Random;
        var speed = Math.Max(MinOvertakenSpeed, draft.Speed * random.Between(0.15, 0.4));
        var body =
            speed < ParticipantBody.Cyclist.Slowest
                ? random.OneOf(ParticipantBody.Adult, ParticipantBody.Cyclist, ParticipantBody.Car)
                : random.OneOf(ParticipantBody.Cyclist, ParticipantBody.Car, ParticipantBody.Van);
        var caught = new Vec2(draft.MeetingStation + body.Length / 2, random.Between(-0.8, 0));
        var origin = caught with { X = caught.X - EncounterDraft.RunUp(body, speed, draft.MeetingTime) };
        var passSeconds = (body.Length + draft.Vehicle.Length) / (draft.Speed - speed);
        draft.ExtendRouteTo(draft.MeetingStation + draft.Speed * passSeconds + ReturnRoom * draft.Vehicle.Wheelbase);
        if (random.Chance(OncomingShare))
        {
            // It leaves in the end, so that a car which rightly stays behind it can finish too.
            var leaves = caught with { X = caught.X + speed * (passSeconds + StaySeconds) };
            Leg[] legs = [new(caught, speed), new(leaves, speed), .. draft.PullOff(body, leaves, speed)];
            draft.Add(new(body, origin, legs), draft.MeetingTime);
            var meets = draft.MeetingTime + random.Between(-1, passSeconds + 2);
            Traffic.Oncoming(draft, draft.NoseAt(meets), meets);
            return;
        }

        var home = draft.Edge(1, body.Width + EncounterDraft.OffRoadMargin);
        var gone = new Vec2(caught.X + draft.LaneChange(body, speed, home - caught.Y), home);
        var pullsOut = draft.MeetingTime - random.Between(0, 2.5);
        draft.Add(new(body, origin, new(caught, speed), new(gone, speed), draft.DriveOn(gone, speed)), pullsOut);
    }

    /// <returns>The station of each vehicle's far end.</returns>
    private static double[] ParkRow(EncounterDraft draft)
    {
        var ends = new double[draft.Random.OneOf(1, 2, 2, 3, 4)];
        var station = draft.MeetingStation;
        for (var i = 0; i < ends.Length; i++)
        {
            var body = Traffic.MotorVehicle(draft.Random);
            draft.Add(new(body, new(station + body.Length / 2, draft.Random.Between(-0.8, -0.2))));
            ends[i] = station + body.Length;
            station = ends[i] + draft.Random.Between(1.2, 2.5);
        }

        draft.ExpectCaution();
        draft.ExtendRouteTo(ends[^1] + ReturnRoom * draft.Vehicle.Wheelbase);
        return ends;
    }
}
