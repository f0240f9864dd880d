using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>An encounter while it is drawn. Its times assume a car that takes no notice and holds its speed.</summary>
internal sealed class Draft
{
    /// <summary>Metres outside the route's ends to which traffic drives away: out of the car's way for good.</summary>
    private const double FarAway = 60;

    /// <summary>Metres beyond the road's edge to which a walker or an animal goes.</summary>
    private const double Verge = 4;

    /// <summary>The route ends this many metres, and seconds at the limit, after the last thing on it.</summary>
    private const double RunOutMetres = 6,
        RunOutSeconds = 1.5;

    /// <summary>The time limit allows the whole route at this share of the limit, after everyone has left.</summary>
    private const double SlowShare = 0.7;

    /// <summary>Seconds more for stopping, looking and moving off.</summary>
    private const double Hesitation = 8;

    /// <summary>A cue needs a start from rest at least this many seconds into the drive.</summary>
    private const double EarliestCue = 0.5;

    private readonly List<Participant> participants = [];
    private double lastStation;

    public Draft(Dice dice, VehicleSpec vehicle, double speed, double lane, EncounterRoad road)
    {
        Dice = dice;
        Vehicle = vehicle;
        Speed = speed;
        Pace = speed;
        Lane = lane;
        Road = road;

        // Long enough for the stack to start up, and for any ordinary stop.
        MeetingTime = dice.Between(5, 6);
        Meeting = Math.Round(NoseAt(MeetingTime), 1);
        lastStation = Meeting;
    }

    public Dice Dice { get; }

    public VehicleSpec Vehicle { get; }

    public double Speed { get; }

    /// <summary>The speed that is assumed from the cue onward. Lower where a careful car would slow down.</summary>
    public double Pace { get; private set; }

    /// <summary>A lane's width, which is also the offset of the passing lane.</summary>
    public double Lane { get; }

    public EncounterRoad Road { get; }

    public bool HasPassingLane => Road.Left > Lane;

    /// <summary>The station where the encounter happens.</summary>
    public double Meeting { get; }

    /// <summary>When the front bumper gets there.</summary>
    public double MeetingTime { get; }

    public PaintedLine? Line { get; set; }

    public double NoseAt(double time) => Vehicle.Nose + Speed * time;

    /// <summary>The offset of the road's edge on one side, plus some metres outward.</summary>
    public double Edge(int side, double beyond = 0) => side * ((side > 0 ? Road.Left : Road.Right) + beyond);

    /// <summary>An offset at which a thing is in front of the car, or just beside it.</summary>
    public double InTheWay() => Dice.Between(-1, 1) * (Vehicle.Width / 2 + 0.3);

    /// <summary>Cars differ in how much they slow beside cover, so the timing covers a range of them.</summary>
    public void ExpectCaution() => Pace = Math.Min(Speed, Dice.Between(5, 11));

    /// <summary>Keeps the route going until after this station.</summary>
    public void Reach(double station) => lastStation = Math.Max(lastStation, station);

    public void Add(Participant participant) => participants.Add(participant with { Id = participants.Count });

    /// <summary>Adds a participant that gets to the end of its first leg at this time.</summary>
    public void Add(Participant participant, double arrival) =>
        Add(participant with { Delay = arrival - new Trajectory(participant).Arrivals[0] });

    /// <summary>Metres that a participant needs if it is to be at its speed from the start until this time.</summary>
    public static double RunUp(Body body, double speed, double time) =>
        speed * time + speed * speed / (2 * body.Acceleration) + 1;

    /// <summary>Metres along the road for a move sideways, from a gentle one to a sharp one.</summary>
    public double LaneChange(Body body, double speed, double sideways)
    {
        if (!body.HasWheels)
        {
            return Math.Abs(sideways) * Dice.Between(0.5, 2);
        }

        // The S-curve's greatest curvature is 6 * sideways / length².
        var radius = Math.Max(body.TurningRadius, speed * speed / Dice.Between(1.5, 3.5));
        return Math.Max(1, Math.Sqrt(6 * Math.Abs(sideways) * radius));
    }

    /// <summary>The last leg of traffic that goes the car's way.</summary>
    public Leg DriveOn(Vec2 origin, double speed) =>
        new(origin with { X = Math.Max(origin.X, lastStation) + 2 * FarAway }, speed);

    /// <summary>
    /// The last legs of traffic that the car may have passed. It leaves by the right-hand side, since on the road it
    /// would run into the car that stops at the route's end.
    /// </summary>
    public Leg[] PullOff(Body body, Vec2 origin, double speed)
    {
        var offset = Edge(-1, body.Width + 1);
        var off = new Vec2(origin.X + LaneChange(body, speed, offset - origin.Y), offset);
        return [new(off, speed), DriveOn(off, speed)];
    }

    /// <summary>The last leg of oncoming traffic.</summary>
    public static Leg DrivePast(Vec2 origin, double speed) =>
        new(origin with { X = Math.Min(origin.X, 0) - FarAway }, speed);

    /// <summary>The last leg of what leaves the road to one side. A vehicle needs room to stop.</summary>
    public Leg Leave(Body body, double station, int side, double speed) =>
        new(new(station, Edge(side, Verge + (body.HasWheels ? body.Length + 2 * speed : 0))), speed);

    public Encounter Finish(int seed, string kind, string vehicleName)
    {
        var end = Math.Ceiling(lastStation + RunOutMetres + RunOutSeconds * Speed);
        var movers = participants.FindAll(each => each.Moves);
        var clearAt = movers.Select(each => TimeOfLeaving(each, end)).Append(Line?.Seconds ?? 0).Max();
        var firstMove = movers.Select(each => each.Delay).DefaultIfEmpty().Min();

        // What starts from rest can wait for the car, and so meets it even if it has slowed. A signal cannot.
        var cued = firstMove >= EarliestCue && Line is null;
        var cue = Meeting - Vehicle.Nose - Pace * (MeetingTime - firstMove);
        return new()
        {
            Seed = seed,
            Kind = kind,
            VehicleName = vehicleName,
            Speed = Speed,
            Road = Road,
            End = end,
            TimeLimit = Math.Ceiling(clearAt + end / (SlowShare * Speed) + Hesitation),
            Participants = participants.ConvertAll(each => cued ? each with { Delay = each.Delay - firstMove } : each),
            Cue = cued ? Math.Round(cue, 2) : null,
            Line = Line,
        };
    }

    private double TimeOfLeaving(Participant participant, double end)
    {
        var trajectory = new Trajectory(participant);
        var size = participant.Body.Length;
        bool IsOnRoute(Vec2 place) =>
            place.X > 0 && place.X < end + Vehicle.Nose + size && place.Y < Edge(1, size) && place.Y > Edge(-1, size);

        var seconds = Enumerable.Range(0, (int)Math.Max(0, trajectory.End) + 1);
        return seconds.LastOrDefault(time => IsOnRoute(trajectory.At(time).Position)) + 1;
    }
}
