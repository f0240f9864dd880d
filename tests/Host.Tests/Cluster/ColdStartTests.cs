using Tiller.Cluster.Nodes;
using Tiller.Core.Decisions;
using Tiller.Core.Planning;

namespace Tiller.Host.Tests.Cluster;

public class ColdStartTests
{
    private static readonly Trajectory Standing = new(new DrivePath([default]), [0], 0);

    private static readonly Plan ByPlugIn = new(0, 1, "mine", Standing, new(42, 100)) { Choice = new("mine", "gap") };

    [Fact]
    public void A_node_that_keeps_dying_takes_over_the_progress_but_not_the_plug_in()
    {
        var adopted = ColdStart.SafeToAdopt(new("standby", ByPlugIn));

        Assert.Equal((42, "gap"), (adopted.Progress.Station, adopted.Choice.Planner));
    }

    [Fact]
    public void It_leaves_a_plan_that_no_node_works_from() => Assert.Null(ColdStart.SafeToAdopt(new(null, ByPlugIn)));
}
