using Tiller.Core.Geometry;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Sensing;

/// <summary>The errors of a real receiver beyond the noise that it reports: scatter, drift and jumps.</summary>
internal sealed class GpsErrors(Conditions conditions, RandomStream random)
{
    /// <summary>
    /// Seconds. The drift is a Gauss-Markov process with this correlation time, as cheap receivers show.
    /// </summary>
    private const double DriftTime = 100;

    /// <summary>Metres. A reflected signal moves the position by between these.</summary>
    private const double MinJump = 3;

    private const double MaxJump = 15;
    private const double MinJumpSeconds = 0.2;
    private const double MaxJumpSeconds = 1.5;

    /// <summary>
    /// Seconds. A receiver that is wrong from its first fix cannot be told from a car that stands elsewhere.
    /// </summary>
    private const double EarliestJump = 3;

    private Vec2 drift = Normal(random) * conditions.GpsDrift;
    private Vec2 jump;
    private double jumpEnds;
    private double lastTime;

    /// <summary>The error of the fix at this time. Times must not decrease.</summary>
    public Vec2 At(double time)
    {
        var elapsed = time - lastTime;
        lastTime = time;
        var kept = Math.Exp(-elapsed / DriftTime);
        drift = drift * kept + Normal(random) * (conditions.GpsDrift * Math.Sqrt(1 - kept * kept));
        if (time >= Math.Max(jumpEnds, EarliestJump))
        {
            jump = default;
            if (random.Chance(conditions.GpsJumps * elapsed / TimeSpan.SecondsPerMinute))
            {
                jump = Vec2.Toward(Math.Tau * random.Uniform()) * random.Between(MinJump, MaxJump);
                jumpEnds = time + random.Between(MinJumpSeconds, MaxJumpSeconds);
            }
        }

        return drift + jump + Normal(random) * conditions.GpsNoise;
    }

    private static Vec2 Normal(RandomStream random) => new(random.Normal(), random.Normal());
}
