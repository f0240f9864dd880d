using Tiller.Cluster.Members;

namespace Tiller.Host.Tests.Cluster;

public sealed class RemovalsTests
{
    private static readonly List<string> Both = ["planning", "standby"];
    private readonly DowningPolicy<string> removals = new(downAfter: 1);

    [Fact]
    public void NodesThatControlCannotReachGoTogether()
    {
        Assert.Empty(removals.Due(Both, _ => false, now: 0));
        Assert.Equal(Both, removals.Due(Both, _ => false, now: 1.1));
    }

    [Fact]
    public void ABrokenLinkBetweenTwoNodesCostsOnlyOneItsPlace()
    {
        removals.Due(Both, _ => true, now: 0);
        Assert.Equal(["planning"], removals.Due(Both, _ => true, now: 1.1));
        Assert.Empty(removals.Due(["standby"], _ => true, now: 1.2));
    }

    [Fact]
    public void ANodeIsNotRemovedOnTheWordOfOneThatIsItselfCutOff()
    {
        removals.Due(Both, node => node == "planning", now: 0);
        Assert.Equal(["standby"], removals.Due(Both, node => node == "planning", now: 1.1));
    }

    [Fact]
    public void ANodeThatCameBackStartsAfresh()
    {
        removals.Due(Both, _ => false, now: 0);
        removals.Due([], _ => true, now: 0.5);
        Assert.Empty(removals.Due(Both, _ => false, now: 1.1));
    }
}
