using Tiller.Cluster.Gateways;
using Tiller.Cluster.LockStep;
using Tiller.Core.Messages;

namespace Tiller.Host.Tests.Cluster;

/// <summary>The checks of every lock-step cluster drive can fail.</summary>
public sealed class CommandAuditTests
{
    private static readonly Command Driving = new(0.2, 0, 0, Gear.Drive);
    private readonly CommandAudit audit = new();

    [Theory]
    [InlineData("b", 2, 2, 1.2, "none")]
    [InlineData("a", 3, 2, 1.2, "none")]
    [InlineData("b", 2, 2, 0.9, "an expired command of b was applied")]
    [InlineData("a", 2, 2, 1.2, "both b and a commanded in epoch 2")]
    [InlineData("a", 3, 1, 1.2, "a commanded in an epoch that had ended")]
    public void After_a_change_from_a_to_b(string node, long epoch, long heardEpoch, double expiresAt, string violation)
    {
        audit.Observe(0.1, Driving, Source("a", epoch: 1, heardEpoch: 1, expiresAt: 0.3));
        audit.Observe(0.2, Driving, Source("b", epoch: 2, heardEpoch: 1, expiresAt: 0.5));

        audit.Observe(1, Driving, Source(node, epoch, heardEpoch, expiresAt));

        Assert.Equal(violation, audit.Violation ?? "none");
    }

    [Fact]
    public void Without_a_commander_only_a_full_stop_is_allowed()
    {
        audit.Observe(0, new(0, 1, 0, Gear.Drive), null);
        Assert.Null(audit.Violation);

        audit.Observe(0.02, Driving, null);
        Assert.NotNull(audit.Violation);
    }

    private static AppliedCommand Source(string node, long epoch, long heardEpoch, double expiresAt) =>
        new(node, epoch, new(Driving, null) { Epoch = heardEpoch, ExpiresAt = expiresAt });
}
