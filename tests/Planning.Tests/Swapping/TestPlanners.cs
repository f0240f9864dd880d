using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Tests.Swapping;

/// <summary>
/// Drives straight on, and after so many good cycles does what a subclass does. This assembly is loaded again as the
/// plug-in.
/// </summary>
public abstract class GoesBad(int goodCycles) : IPlanner
{
    private int cycles;

    public Proposal Plan(Scene scene) => cycles++ < goodCycles ? new(Along(scene.Ego.Pose, 0)) : Bad(scene);

    protected static DrivePath Along(Pose from, double curvature, double claimed = double.NaN) =>
        new(
            Enumerable
                .Range(0, 60)
                .Select(i => new PathPoint(
                    from.Advanced(i * 0.5, i * 0.5 * curvature),
                    double.IsNaN(claimed) ? curvature : claimed
                ))
        );

    protected abstract Proposal Bad(Scene scene);
}

public sealed class Straight() : GoesBad(int.MaxValue)
{
    protected override Proposal Bad(Scene scene) => null;
}

public sealed class Throws() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => throw new InvalidOperationException("as asked");
}

public sealed class ThrowsLater() : GoesBad(5)
{
    protected override Proposal Bad(Scene scene) => throw new InvalidOperationException("as asked");
}

public sealed class HangsLater() : GoesBad(5)
{
    protected override Proposal Bad(Scene scene)
    {
        Thread.Sleep(Timeout.Infinite);
        return null;
    }
}

public sealed class Null() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => null;
}

public sealed class NotFinite() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => new(Along(scene.Ego.Pose, double.NaN));
}

public sealed class Elsewhere() : GoesBad(5)
{
    protected override Proposal Bad(Scene scene) => new(Along(new(0, 30, 0), 0));
}

public sealed class TooTight() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => new(Along(scene.Ego.Pose, 0.5));
}

public sealed class HidesItsBend() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => new(Along(scene.Ego.Pose, 0.1, claimed: 0));
}

public sealed class NeverHasAPath() : GoesBad(0)
{
    protected override Proposal Bad(Scene scene) => new(null, "none");
}
