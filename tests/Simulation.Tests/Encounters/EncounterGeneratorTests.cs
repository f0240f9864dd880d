using Tiller.Core.Geometry;
using Tiller.Simulation.Encounters;
using Tiller.Simulation.Encounters.Drawing;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Tests.Encounters;

public class EncounterGeneratorTests
{
    private static readonly Encounter[] Drawn = [.. Enumerable.Range(1, 140).Select(Draw)];

    [Fact]
    public void A_seed_gives_the_same_file_and_another_seed_another()
    {
        Assert.Equal(EncounterFile.ToJson(Drawn[6]), EncounterFile.ToJson(Draw(7)));
        Assert.Equal(Drawn.Length, Drawn.DistinctBy(each => (each.Road, each.Speed)).Count());
    }

    [Fact]
    public void Every_kind_body_vehicle_and_shape_of_road_occurs()
    {
        Assert.Equal(EncounterGenerator.Kinds.Order(), Drawn.Select(each => each.Kind).Distinct().Order());
        Assert.Equal(
            ["adult", "car", "child", "cyclist", "deer", "dog", "van", "wall"],
            Drawn.SelectMany(each => each.Participants).Select(each => each.Body.Name).Distinct().Order()
        );
        var settings = Drawn.Select(each =>
            (each.VehicleName, Bend: Math.Sign(each.Road.Curvature), TwoLanes: each.Road.Left > 4)
        );
        Assert.Equal(2 * 3 * 2, settings.Distinct().Count());
    }

    [Fact]
    public void In_the_files_nothing_jumps_or_overlaps_and_what_moves_leaves_the_route()
    {
        const double Step = 0.1;
        const double TopSpeed = 16;
        Assert.All(Drawn.Take(56), encounter =>
        {
            var scenario = BlindDrive.ScenarioOf(encounter);
            var world = new World(scenario.Obstacles);
            Vec2[] before = null;
            for (var time = 0.0; time <= encounter.TimeLimit; time += Step)
            {
                world.Advance(time, encounter.Road.ToMap(time * encounter.Speed, 0));
                var solids = world.Present.ToArray();
                Assert.Equal(scenario.Obstacles.Count, solids.Length);
                Assert.DoesNotContain(solids, solid => solids.Any(other => Overlap(solid, other)));
                var now = Array.ConvertAll(solids, solid => solid.Pose.Position);
                var steps = now.Zip(before ?? now, (a, b) => a.DistanceTo(b));
                Assert.DoesNotContain(steps, step => step > TopSpeed * Step);
                before = now;
            }

            var ends = before.Where((_, i) => encounter.Participants[i].Moves);
            Assert.DoesNotContain(ends, end => IsOnRoute(encounter, end));
        });
    }

    [Fact]
    public void A_car_that_takes_no_notice_has_avoidable_contacts_of_every_kind_and_some_unavoidable_ones()
    {
        static bool? IsAvoidable(Encounter encounter) => BlindDrive.Through(encounter)?.Ruling.Avoidable;

        Assert.All(Drawn.GroupBy(each => each.Kind), kind => Assert.Contains(kind, each => IsAvoidable(each) == true));
        Assert.Contains(Drawn, each => IsAvoidable(each) == false);
    }

    [Fact]
    public void Participants_that_would_meet_are_not_plausible()
    {
        var pedestrian = new Participant(ParticipantBody.Adult, new(40, -5), new Leg(new(40, 5), 1.4));
        var vehicle = Cars.Named(Drawn[0].VehicleName);
        bool Holds(Vec2 parked) =>
            Plausibility.Holds(
                Drawn[0] with
                {
                    Participants = [pedestrian, new(ParticipantBody.Car, parked)],
                },
                vehicle
            );

        Assert.True(Holds(new(35, 0)));
        Assert.False(Holds(new(40, 0)));
        Assert.False(Holds(new(5, 0)));
    }

    private static Encounter Draw(int seed) => EncounterGenerator.Draw(seed, Scenes.Context.Vehicles);

    private static bool Overlap(Solid a, Solid b) =>
        a.Index < b.Index
        && a.Pose.Position.DistanceTo(b.Pose.Position) < a.Reach + b.Reach
        && a.DistanceTo(b.Script.OutlineAt(b.Pose)) == 0;

    private static bool IsOnRoute(Encounter encounter, Vec2 point)
    {
        var station = encounter.Road.ToRoad(new(point, 0)).Position.X;
        return encounter.Road.Holds(point) && station > 0 && station < encounter.End;
    }
}
