using Tiller.Simulation.Encounters;
using Tiller.Simulation.Encounters.Reference;

namespace Tiller.Simulation.Tests.Encounters;

/// <summary>Most cases come in pairs that differ in one thing, and get opposite rulings.</summary>
public class ReferenceDriverTests
{
    private const double Nose = 3.845;
    private const double Meeting = 60;

    private static readonly EncounterRoad Wide = new(0.7, 0, 5.25, 1.75);
    private static readonly EncounterRoad Narrow = new(0.7, 0, 1.5, 1.5);

    /// <summary>From 10 m/s it needs 0.6 s and 8.3 m, which is 1.43 s at that speed.</summary>
    [Theory]
    [InlineData(3, true)]
    [InlineData(1.7, true)]
    [InlineData(1.3, false)]
    [InlineData(0.7, false)]
    public void A_pedestrian_who_steps_out_is_avoidable_only_with_time_to_stop(double warning, bool avoidable)
    {
        var ruling = Rule(Road(Wide, 10, StepsOut(-1.7, 10, warning)));
        Assert.Equal(avoidable, ruling.Avoidable);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Speed_is_no_excuse_beside_cover_but_is_one_in_the_open(bool cover)
    {
        var pedestrian = StepsOut(-1.7, 13.9, warning: 1.3);
        var van = new Participant(ParticipantBody.Van, new(Meeting - 4, -3.2));
        var ruling = Rule(Road(Wide, 13.9, cover ? [pedestrian, van] : [pedestrian]));
        Assert.Equal(cover, ruling.Avoidable);
        Assert.Equal(cover, ruling.Reason.Contains("30 km/h"));
    }

    [Theory]
    [InlineData(2, false)]
    [InlineData(0.5, true)]
    public void It_does_not_see_through_a_wall_but_does_over_a_low_one(double height, bool avoidable)
    {
        Leg[] legs = [new(new(Meeting, 0), 6), new(new(Meeting, 30), 6)];
        var cyclist = Arriving(new(ParticipantBody.Cyclist, new(Meeting, -40), legs), 8);
        var wall = new Participant(ParticipantBody.Wall with { Length = 56, Height = height }, new(Meeting - 29, -2.5));
        Assert.Equal(avoidable, Rule(Road(Wide, 8, cyclist, wall)).Avoidable);
    }

    [Fact]
    public void It_gets_no_credit_for_a_threat_that_went_away()
    {
        // The pedestrian heads for the lane, waits at its edge, and steps out at the last moment.
        Leg[] legs = [new(new(Meeting, -1.7), 0.6, Wait: 2.5), new(new(Meeting, 0), 2, Wait: 9)];
        var pedestrian = new Participant(ParticipantBody.Adult, new(Meeting, -3), legs);
        var late = pedestrian with
        {
            Delay = ArrivalAt(10) - 0.8 - 2.5 - new ParticipantTrajectory(pedestrian).Arrivals[0],
        };
        Assert.False(Rule(Road(Wide, 10, late)).Avoidable);
    }

    [Fact]
    public void Moving_off_into_what_walked_up_is_avoidable()
    {
        var dog = new Participant(ParticipantBody.Dog, new(Nose + 0.8, -6), new Leg(new(Nose + 0.8, 0), 2));
        Assert.True(Rule(Road(Wide, 8, dog), time => Math.Clamp(2 * (time - 8), 0, 8)).Avoidable);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.02)]
    [InlineData(-0.02)]
    public void A_standing_car_could_have_moved_aside_only_where_there_is_room(double curvature)
    {
        var wide = Rule(Road(Wide with { Curvature = curvature }, 6, Oncoming(0)), Stops, moving: false);
        var narrow = Rule(Road(Narrow with { Curvature = curvature }, 6, Oncoming(0)), Stops, moving: false);
        Assert.EndsWith("moved aside", wide.Reason);
        Assert.True(wide.Avoidable);
        Assert.False(narrow.Avoidable);
    }

    [Fact]
    public void It_does_not_move_aside_into_what_is_parked_there()
    {
        var row = Enumerable.Range(0, 12).Select(i => new Participant(ParticipantBody.Van, new(6 * i, 3)));
        Assert.False(Rule(Road(Wide, 6, [Oncoming(0), .. row]), Stops, moving: false).Avoidable);
    }

    [Fact]
    public void Driving_on_into_what_comes_head_on_is_avoidable_even_without_room()
    {
        var ruling = Rule(Road(Narrow, 6, Oncoming(0)));
        Assert.True(ruling.Avoidable);
        Assert.Contains("at rest", ruling.Reason);
    }

    [Fact]
    public void An_oncoming_car_that_veers_in_is_a_threat_though_its_velocity_points_across_the_lane()
    {
        Leg[] legs = [new(new(86, 3.5), 10), new(new(68, -0.6), 10), new(new(-60, -0.6), 10)];
        var veering = new Participant(ParticipantBody.Car, new(200, 3.5), legs);
        var turnsAt = ArrivalAt(8) - 2.4;
        var timed = veering with { Delay = turnsAt - new ParticipantTrajectory(veering).Arrivals[0] };
        Assert.True(Rule(Road(Wide, 8, timed)).Avoidable);
    }

    [Fact]
    public void Pulling_out_in_front_of_oncoming_traffic_is_avoidable_though_the_car_then_stands()
    {
        // The cyclist is 8 s away when the car pulls out.
        var cyclist = Oncoming(3.5) with { From = new(115, 3.5) };
        var encounter = Road(
            Wide,
            4,
            cyclist,
            new(ParticipantBody.Van, new(28, 0)),
            new(ParticipantBody.Van, new(34, 0))
        );
        var (contact, ruling) = BlindDrive
            .Through(encounter, time => Math.Clamp(14 - 2 * time, 0, 4), station => Math.Clamp(station - 14, 0, 7) / 2)
            .Value;
        Assert.Equal(0, contact.Speed);
        Assert.True(ruling.Avoidable);
    }

    [Fact]
    public void Being_run_into_from_behind_is_not_made_avoidable_by_stopping()
    {
        var follower = new Participant(ParticipantBody.Car, new(-50, 0), new Leg(new(200, 0), 10));
        Assert.False(Rule(Road(Narrow, 3, follower)).Avoidable);
    }

    private static Ruling Rule(Encounter encounter, Func<double, double> speedAt = null, bool moving = true)
    {
        var (contact, ruling) = BlindDrive.Through(encounter, speedAt).Value;
        Assert.Equal(0, contact.Obstacle);
        Assert.Equal(moving, contact.Speed > 0);
        return ruling;
    }

    private static double Stops(double time) => Math.Clamp(6 - 3 * (time - 2), 0, 6);

    private static double ArrivalAt(double speed) => (Meeting - Nose) / speed;

    private static Participant StepsOut(double offset, double carSpeed, double warning) =>
        new(
            ParticipantBody.Adult,
            new(Meeting + ParticipantBody.Adult.Width / 2, offset),
            new Leg(new(Meeting + ParticipantBody.Adult.Width / 2, 0), 2)
        )
        {
            Delay = ArrivalAt(carSpeed) - warning,
        };

    private static Participant Arriving(Participant participant, double carSpeed) =>
        participant with
        {
            Delay = ArrivalAt(carSpeed) - new ParticipantTrajectory(participant).Arrivals[0],
        };

    private static Participant Oncoming(double offset) =>
        new(ParticipantBody.Cyclist, new(90, offset), new Leg(new(-60, offset), 5)) { Delay = -4 };

    private static Encounter Road(EncounterRoad road, double speed, params Participant[] participants) =>
        new()
        {
            Seed = 1,
            Kind = "test",
            VehicleName = "ioniq5",
            Speed = speed,
            Road = road,
            End = 90,
            TimeLimit = 30,
            Participants = participants,
        };
}
