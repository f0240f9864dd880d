using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>An encounter while it is drawn. Its times assume a car that takes no notice and holds its speed.</summary>
internal sealed class EncounterDraft
{
    /// <summary>Metres outside the route's ends to which traffic drives away: out of the car's way for good.</summary>
    private const double FarAway = 60;

    /// <summary>Metres beyond the road's edge to which a pedestrian or an animal goes.</summary>
    private const double Verge = 4;

    /// <summary>The route ends this many metres after the last thing on it, plus <see cref="RunOutSeconds"/>.</summary>
    private const double RunOutMetres = 6;

    /// <summary>Seconds at the speed limit, so that a faster car has more room.</summary>
    private const double RunOutSeconds = 1.5;

    /// <summary>Metres beside the car's body within which a participant counts as in the way.</summary>
    private const double NearMissWidth = 0.3;

    /// <summary>Metres added to a run-up, so that the speed is reached a little early.</summary>
    private const double RunUpMargin = 1;

    /// <summary>Metres. Even the smallest lane change takes this much road.</summary>
    private const double MinLaneChange = 1;

    /// <summary>Metres beyond the road's edge, plus its own width, at which a vehicle has left the road.</summary>
    public const double OffRoadMargin = 1;

    /// <summary>A vehicle that leaves the road gets this many seconds at its speed in which to stop.</summary>
    private const double StoppingSeconds = 2;

    /// <summary>The time limit allows the whole route at this share of the limit, after everyone has left.</summary>
    private const double SlowShare = 0.7;

    /// <summary>Seconds more for stopping, looking and moving off.</summary>
    private const double Hesitation = 8;

    /// <summary>A trigger needs a start from rest at least this many seconds into the drive.</summary>
    private const double EarliestTrigger = 0.5;

    private readonly List<Participant> participants = [];
    private double lastStation;

    public EncounterDraft(EncounterRandom random, VehicleSpec vehicle, double speed, double lane, EncounterRoad road)
    {
        Random = random;
        Vehicle = vehicle;
        Speed = speed;
        AssumedSpeed = speed;
        Lane = lane;
        Road = road;

        // Long enough for the stack to start up, and for any ordinary stop.
        MeetingTime = random.Between(5, 6);
        MeetingStation = Math.Round(NoseAt(MeetingTime), 1);
        lastStation = MeetingStation;
    }

    public EncounterRandom Random { get; }

    public VehicleSpec Vehicle { get; }

    public double Speed { get; }

    /// <summary>The speed that is assumed from the trigger onward. Lower where a careful car would slow down.</summary>
    public double AssumedSpeed { get; private set; }

    /// <summary>A lane's width, which is also the offset of the passing lane.</summary>
    public double Lane { get; }

    public EncounterRoad Road { get; }

    public bool HasPassingLane => Road.Left > Lane;

    /// <summary>The station where the encounter happens.</summary>
    public double MeetingStation { get; }

    /// <summary>When the front bumper gets there.</summary>
    public double MeetingTime { get; }

    public PaintedLine? Line { get; set; }

    public double NoseAt(double time) => Vehicle.Nose + Speed * time;

    /// <summary>The offset of the road's edge on one side, plus some metres outward.</summary>
    public double Edge(int side, double beyond = 0) => side * ((side > 0 ? Road.Left : Road.Right) + beyond);

    /// <summary>An offset at which a thing is in front of the car, or just beside it.</summary>
    public double InTheWay() => Random.Between(-1, 1) * (Vehicle.Width / 2 + NearMissWidth);

    /// <summary>Cars differ in how much they slow beside cover, so the timing covers a range of them.</summary>
    public void ExpectCaution() => AssumedSpeed = Math.Min(Speed, Random.Between(5, 11));

    /// <summary>Keeps the route going until after this station.</summary>
    public void ExtendRouteTo(double station) => lastStation = Math.Max(lastStation, station);

    public void Add(Participant participant) => participants.Add(participant with { Id = participants.Count });

    /// <summary>Adds a participant that gets to the end of its first leg at this time.</summary>
    public void Add(Participant participant, double arrival) =>
        Add(participant with { Delay = arrival - new ParticipantTrajectory(participant).Arrivals[0] });

    /// <summary>Metres that a participant needs if it is to be at its speed from the start until this time.</summary>
    public static double RunUp(ParticipantBody body, double speed, double time) =>
        speed * time + speed * speed / (2 * body.Acceleration) + RunUpMargin;

    /// <summary>Metres along the road for a lateral move, from a gentle one to a sharp one.</summary>
    public double LaneChange(ParticipantBody body, double speed, double lateral)
    {
        if (!body.HasWheels)
        {
            return Math.Abs(lateral) * Random.Between(0.5, 2);
        }

        // The S-curve's greatest curvature is 6 * lateral / length².
        var radius = Math.Max(body.TurningRadius, speed * speed / Random.Between(1.5, 3.5));
        return Math.Max(MinLaneChange, Math.Sqrt(6 * Math.Abs(lateral) * radius));
    }

    /// <summary>The last leg of traffic that goes the car's way.</summary>
    public Leg DriveOn(Vec2 origin, double speed) =>
        new(origin with { X = Math.Max(origin.X, lastStation) + 2 * FarAway }, speed);

    /// <summary>
    /// The last legs of traffic that the car may have passed. It leaves by the right-hand side, since on the road it
    /// would run into the car that stops at the route's end.
    /// </summary>
    public Leg[] PullOff(ParticipantBody body, Vec2 origin, double speed)
    {
        var offset = Edge(-1, body.Width + OffRoadMargin);
        var off = new Vec2(origin.X + LaneChange(body, speed, offset - origin.Y), offset);
        return [new(off, speed), DriveOn(off, speed)];
    }

    /// <summary>The last leg of oncoming traffic.</summary>
    public static Leg DrivePast(Vec2 origin, double speed) =>
        new(origin with { X = Math.Min(origin.X, 0) - FarAway }, speed);

    /// <summary>The last leg of what leaves the road to one side. A vehicle needs room to stop.</summary>
    public Leg Leave(ParticipantBody body, double station, int side, double speed) =>
        new(new(station, Edge(side, Verge + (body.HasWheels ? body.Length + StoppingSeconds * speed : 0))), speed);

    public Encounter Finish(int seed, string kind, string vehicleName)
    {
        var end = Math.Ceiling(lastStation + RunOutMetres + RunOutSeconds * Speed);
        var movers = participants.FindAll(each => each.Moves);
        var clearAt = movers.Select(each => TimeOfLeaving(each, end)).Append(Line?.Seconds ?? 0).Max();
        var firstMove = movers.Select(each => each.Delay).DefaultIfEmpty().Min();

        // What starts from rest can wait for the car, and so meets it even if it has slowed. A signal cannot.
        var isTriggered = firstMove >= EarliestTrigger && Line is null;
        var triggerStation = MeetingStation - Vehicle.Nose - AssumedSpeed * (MeetingTime - firstMove);
        return new()
        {
            Seed = seed,
            Kind = kind,
            VehicleName = vehicleName,
            Speed = Speed,
            Road = Road,
            End = end,
            TimeLimit = Math.Ceiling(clearAt + end / (SlowShare * Speed) + Hesitation),
            Participants = participants.ConvertAll(each =>
                isTriggered ? each with { Delay = each.Delay - firstMove } : each
            ),
            TriggerStation = isTriggered ? Math.Round(triggerStation, 2) : null,
            Line = Line,
        };
    }

    private double TimeOfLeaving(Participant participant, double end)
    {
        var trajectory = new ParticipantTrajectory(participant);
        var size = participant.Body.Length;
        bool IsOnRoute(Vec2 place) =>
            place.X > 0 && place.X < end + Vehicle.Nose + size && place.Y < Edge(1, size) && place.Y > Edge(-1, size);

        var seconds = Enumerable.Range(0, (int)Math.Max(0, trajectory.End) + 1);
        return seconds.LastOrDefault(time => IsOnRoute(trajectory.At(time).Position)) + 1;
    }
}
