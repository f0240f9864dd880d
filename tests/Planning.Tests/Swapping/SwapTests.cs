using System.Runtime.Loader;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Planning.Swapping;
using static Tiller.Planning.Tests.IdealDrive;

namespace Tiller.Planning.Tests.Swapping;

/// <summary>Tests that load plug-ins run one at a time, because some count the load contexts.</summary>
[Collection(nameof(PlugInPlanner))]
public sealed class SwapTests : IDisposable
{
    private static readonly Route Road = Roads.Straight(140);
    private readonly TempFolder folder = new();
    private readonly string file;

    public SwapTests() => File.Copy(typeof(Straight).Assembly.Location, file = folder.At("Mine.dll"));

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_plug_in_takes_over_in_the_cycle_it_is_asked_to_and_is_still_stopped_before_an_obstacle()
    {
        var drive = Swapped("Straight", 20, Road.Box(100, 0, 1, 1));

        Assert.Equal(["lattice", "mine"], drive.Cycles.GetRange(39, 2).Select(cycle => cycle.Plan.Planner));
        Assert.Equal(("an obstacle is in the way", 0), (drive.Last.Reason, Math.Round(drive.Cycles[^1].Ego.Speed, 2)));
        Assert.InRange(drive.Clearance, 1, 10);
    }

    [Theory]
    [InlineData("Throws", "mine threw (as asked); lattice drives on")]
    [InlineData("ThrowsLater", "mine threw (as asked); rolled back to lattice")]
    [InlineData("HangsLater", "mine overran (no answer in 3 s); rolled back to lattice")]
    [InlineData("Null", "mine returned no valid proposal; lattice drives on")]
    [InlineData("NotFinite", "mine returned a path that is not finite; lattice drives on")]
    [InlineData("Elsewhere", "mine returned a path that does not begin at the car; rolled back to lattice")]
    [InlineData("TooTight", "mine returned a path that the car cannot steer; lattice drives on")]
    [InlineData("HidesItsBend", "mine returned a path that the car cannot steer; lattice drives on")]
    [InlineData("NeverHasAPath", "mine found no safe path in 6 s; lattice drives on")]
    [InlineData("Absent", "mine threw (name one of")]
    public void A_bad_planner_is_rolled_back_without_the_car_slowing_and_the_user_is_told(string type, string note)
    {
        var drive = Swapped(type, 11);

        Assert.StartsWith(note, drive.Last.Choice.Note);
        Assert.Equal("lattice", drive.Last.Planner);
        Assert.All(drive.Cycles.Skip(40), cycle => Assert.Equal(8.3, cycle.Plan.Trajectory.Speeds[0], 0.01));
    }

    [Fact]
    public void A_rebuild_is_loaded_while_driving_and_a_broken_one_is_not()
    {
        Obstacle[] Rebuild(double time)
        {
            if (Math.Abs(time - 2) < 0.01)
            {
                File.SetLastWriteTimeUtc(file, DateTime.UtcNow.AddMinutes(1));
            }
            else if (Math.Abs(time - 5) < 0.01)
            {
                File.WriteAllText(file, "half a file");
            }

            return [];
        }

        var drive = new IdealDrive(On(Road))
        {
            Settings = With("Straight") with { Planner = "mine" },
            Seen = Rebuild,
        }.Run(8);

        Assert.All(drive.Cycles, cycle => Assert.Equal("mine", cycle.Plan.Planner));
        Assert.Collection(
            drive.Cycles.Select(cycle => cycle.Plan.Choice.Note).Distinct(),
            Assert.Null,
            note => Assert.Equal("mine was reloaded", note),
            note => Assert.EndsWith("mine drives on", note)
        );
    }

    [Fact]
    public void A_restart_neither_undoes_a_swap_nor_repeats_one_that_failed()
    {
        foreach (var (type, expected) in new[] { ("Straight", "mine"), ("ThrowsLater", "lattice") })
        {
            var (ego, plan) = Swapped(type, 6).Cycles[^1];
            using var restarted = new PlanningStage(With(type), Cars.Ioniq5, On(Road));

            restarted.Resume(plan);

            Assert.Equal(
                expected,
                restarted.Process(new(new(ego.CaptureTime, 0, []) { Range = 60 }, ego, new(1, "mine"))).Planner
            );
        }
    }

    [Fact]
    public void Plug_ins_that_were_swapped_out_are_unloaded()
    {
        var contexts = new List<WeakReference>();
        Obstacle[] Watch(double _)
        {
            contexts.AddRange(
                AssemblyLoadContext
                    .All.Where(context => context.IsCollectible)
                    .Select(context => new WeakReference(context))
            );
            return [];
        }

        new IdealDrive(On(Road))
        {
            Settings = With("Straight"),
            Seen = Watch,
            Swap = time => new(time, (int)Math.Round(time * 10) % 2 == 0 ? "mine" : "lattice"),
        }.Run(4);
        for (var i = 0; i < 50 && contexts.Exists(context => context.IsAlive); i++)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.True(contexts.Count >= 19);
        Assert.DoesNotContain(contexts, context => context.IsAlive);
    }

    private PlanningSettings With(string type) =>
        Defaults.Of<PlanningSettings>() with
        {
            PlugIns = new() { ["mine"] = $"{file}#{type}" },
            PlugInDeadline = 3,
        };

    private IdealDrive Swapped(string type, double seconds, params Obstacle[] obstacles) =>
        new IdealDrive(On(Road), obstacles)
        {
            Settings = With(type),
            Swap = time => time > 3.95 ? new(1, "mine") : null,
        }.Run(seconds);
}
