using Tiller.Configuration;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Reasons;
using Tiller.Recording.Poses;
using Tiller.Recording.Shadow;
using Tiller.Runtime.Settings;

namespace Tiller.Recording.Tests.Shadow;

public sealed class ShadowStackTests
{
    private static readonly StackSettings Settings = StackSettings.In(LayeredConfig.Defaults);

    [Fact]
    public void It_agrees_with_a_person_on_a_clear_road_from_a_standing_start_to_the_end_of_reversing()
    {
        var poses = Person.Drives(14, Person.ThereAndBack, _ => 0.02);

        var decisions = Beside(poses);

        Assert.Equal([false, true], LegsOf(poses).Select(leg => leg.IsReverse));
        Assert.DoesNotContain(decisions, decision => decision.IsHardBrake || decision.IsSwerve);
    }

    [Fact]
    public void It_brakes_for_what_the_person_drove_through_and_names_it()
    {
        var first = Beside(Person.Drives(7, _ => 8), Box(45, 0, 1, 12)).First(decision => decision.IsHardBrake);

        Assert.Equal(7, first.SlowsFor.Id);
        Assert.InRange(first.Ego.Pose.Position.X, 10, 30);
    }

    [Fact]
    public void Braking_that_the_person_did_too_is_no_disagreement()
    {
        // The person rests 5 m before the wall, and drives on when it would have been opened.
        var poses = Person.Drives(12, time => time < 6 ? Math.Clamp(8 - 3 * time, 0, 8) : time - 6);

        var decisions = Beside(poses, Box(20, 0, 1, 12)).FindAll(decision => decision.Ego.CaptureTime < 6);

        Assert.Contains(decisions, decision => decision.Braking > 3);
        Assert.DoesNotContain(decisions, decision => decision.IsHardBrake);
    }

    [Fact]
    public void It_swerves_away_from_what_the_person_passed_too_close()
    {
        var swerves = Beside(Person.Drives(8, _ => 6), Box(30, -0.6, 2, 1.6)).FindAll(decision => decision.IsSwerve);

        Assert.InRange(swerves[0].Offset, 0.9, 3);
        Assert.Equal(7, swerves[0].SwervesFor.Id);
    }

    [Fact]
    public void What_stands_beyond_the_end_of_the_recording_is_left_to_the_guard()
    {
        var poses = Person.Drives(4, _ => 8);

        Assert.DoesNotContain(Beside(poses, Box(46, 0, 1, 12)), decision => decision.IsHardBrake);
        Assert.NotNull(Beside(poses, Box(40, 0, 1, 12))[^1].Control.Intervention);
    }

    [Fact]
    public void The_guard_watches_while_the_person_reverses()
    {
        var first = Beside(Person.Drives(4, _ => -2), Box(-7, 0, 1, 1)).First(decision => decision.IsHardBrake);

        Assert.Equal((StopCause.GuardForStanding, 7), (first.Control.Reason.Cause, first.SlowsFor.Id));
    }

    private static Obstacle Box(double x, double y, double length, double width)
    {
        var box = new OrientedBox(new(x, y), 0, length, width);
        return new(7, box.Corners(), box, 0, 1.5);
    }

    private static IEnumerable<Leg> LegsOf(TimedPose[] poses) => Leg.Along(DrivenPath.Split(poses)[0], Person.Road);

    private static List<ShadowDecision> Beside(TimedPose[] poses, params Obstacle[] obstacles)
    {
        List<ShadowDecision> decisions = [];
        foreach (var leg in LegsOf(poses))
        {
            using var stack = new ShadowStack(Settings, Cars.Ioniq5, leg, speedLimit: 8.3);
            foreach (var (time, _, _, _) in poses[decisions.Count..].TakeWhile(pose => pose.Time <= leg.Until))
            {
                var map = new ObstacleMap(time, 0, Array.ConvertAll(obstacles, each => each with { LastSeen = time }))
                {
                    Range = 90,
                };
                decisions.Add(stack.Decide(decisions.Count, leg.Path.StateAt(time, Cars.Ioniq5), map));
            }
        }

        return decisions;
    }
}
