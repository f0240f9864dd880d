using Tiller.Control.Settings;
using Tiller.Control.Trackers;
using Tiller.Core.Messages;
using static Tiller.Control.Tests.Rig;

namespace Tiller.Control.Tests;

public class ThreePointTests
{
    [Theory]
    [InlineData(Gear.Drive)]
    [InlineData(Gear.Reverse)]
    public void On_an_arc_it_gives_the_arc_s_angle_even_where_the_heading_wraps(Gear gear)
    {
        var (path, tracker) = (PathOf(gear, (60, 0.1)), new ThreePoint(Defaults.Of<ControlSettings>(), Cars.Ioniq5));

        Assert.All(Enumerable.Range(0, 61), along =>
            Assert.Equal(Cars.Ioniq5.SteerFor(0.1), tracker.Steer(path, along, path.At(along).Pose, 2), 1e-3)
        );
    }

    [Theory]
    [InlineData("ioniq5", Gear.Drive, 1)]
    [InlineData("ioniq5", Gear.Drive, 5)]
    [InlineData("ioniq5", Gear.Drive, 12)]
    [InlineData("ioniq5", Gear.Drive, 25)]
    [InlineData("ioniq5", Gear.Reverse, 1.5)]
    [InlineData("erp42", Gear.Drive, 5)]
    [InlineData("erp42", Gear.Reverse, 1.5)]
    [InlineData("automata", Gear.Drive, 2)]
    public void It_takes_out_an_offset_and_holds_an_s_bend_about_as_well_as_pure_pursuit(
        string name,
        Gear gear,
        double speed
    )
    {
        var vehicle = Cars.Named(name);
        var (bend, unit) = (
            Math.Min(2 / (speed * speed), 0.5 * vehicle.MaxCurvature),
            Math.Max(vehicle.Wheelbase, speed) / 2
        );
        double[] shape = [0.3, 0.7, 1, 1, 1, 0.7, 0.3, 0, -0.3, -0.7, -1, -1, -1, -0.7, -0.3];
        var path = PathOf(gear, [(16 * unit, 0), .. shape.Select(share => (unit, share * bend)), (16 * unit, 0)]);
        double Worst(string tracker)
        {
            var start = new EgoState(0, 0, new(0, 0.15 * vehicle.Width, 0), speed * path.Direction) { Gear = gear };
            var rig = new Rig(vehicle, Defaults.Of<ControlSettings>() with { Tracker = tracker }) { Ego = start }.Run(
                PlanFor(path, speed, stopAt: 1000),
                40 * unit / speed
            );
            Assert.True(path.Project(rig.Ego.Pose.Position) > 31 * unit);
            return rig
                .Log.Select(entry => entry.Ego.Pose.Position)
                .Where(position => path.Project(position) > 14 * unit)
                .Max(position => Math.Abs(path.At(path.Project(position)).Pose.ToLocal(position).Y));
        }

        var (threePoint, pursuit) = (Worst("three-point"), Worst("pure-pursuit"));

        Assert.InRange(threePoint, 0, pursuit + 0.02);
    }
}
