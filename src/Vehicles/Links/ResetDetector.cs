using Tiller.Core.Geometry;
using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

/// <summary>
/// Notices that MORAI has put the car somewhere else, as its reset and its return to a checkpoint do. No packet says
/// so. The car then stands, and its heading or its fixes have leapt in a way that its motion does not explain.
/// </summary>
internal sealed class ResetDetector
{
    /// <summary>In m/s. The car drops on to the road, and its last command is still in force.</summary>
    private const double MaxRestSpeed = 1;

    /// <summary>In seconds. The rest, the leap and the fix that confirms it all come within this time.</summary>
    private const double Window = 1;

    /// <summary>In radians. A car that ends a status period at rest has not turned by so much within it.</summary>
    private const double MinYawLeap = 0.3;

    /// <summary>In seconds. Across a longer gap in the status, the car may really have turned.</summary>
    private const double MaxStatusInterval = 0.25;

    /// <summary>In metres, and far above any noise that the simulator adds.</summary>
    private const double MinLeap = 10;

    /// <summary>Dead reckoning through a tunnel is right to this share of the distance.</summary>
    private const double ReckoningError = 0.1;

    /// <summary>The next fix is within this many metres of one that leapt, unless that was only an outlier.</summary>
    private const double MaxScatter = 4;

    private double statusAt = double.NegativeInfinity;
    private double restedAt = double.NegativeInfinity;
    private double yaw;
    private Vec2 velocity;

    /// <summary>The last fix, moved on by dead reckoning.</summary>
    private Vec2? expected;
    private double travelSinceFix;
    private double leaptAt = double.NegativeInfinity;

    /// <summary>When the last reset was noticed.</summary>
    public double ResetAt { get; private set; } = double.NegativeInfinity;

    /// <summary>A standing car's fix has leapt, and the next fix is to confirm it.</summary>
    public bool Suspects(double now) => now - leaptAt <= Window && restedAt == statusAt;

    /// <param name="status">The newest.</param>
    /// <param name="isPaused">The car does not move, whatever its speed.</param>
    /// <param name="now">When it arrived.</param>
    public void Add(MoraiStatus status, bool isPaused, double now)
    {
        var interval = now - statusAt;
        var newYaw = double.DegreesToRadians(status.AttitudeDegrees.Z);
        var isAtRest = Math.Abs(status.Speed) < MaxRestSpeed;
        if (interval <= MaxStatusInterval)
        {
            expected += velocity * interval;
            travelSinceFix += velocity.Length * interval;
            if (isAtRest && Math.Abs(Angle.Wrap(newYaw - yaw)) > MinYawLeap)
            {
                Notice(now);
            }
        }

        statusAt = now;
        restedAt = isAtRest ? now : restedAt;
        yaw = newYaw;
        velocity = isPaused ? default : Vec2.Toward(yaw) * status.Speed;
    }

    /// <param name="position">Metres east and north of any place that stays the same.</param>
    /// <param name="now">When it arrived.</param>
    public void AddFix(Vec2 position, double now)
    {
        var miss = expected?.DistanceTo(position) ?? 0;
        var followsLeap = now - leaptAt <= Window;
        if (miss > MinLeap + ReckoningError * travelSinceFix)
        {
            // A leap straight after another is the way back from an outlier.
            leaptAt = followsLeap ? double.NegativeInfinity : now;
        }
        else if (followsLeap && miss < MaxScatter && now - restedAt <= Window)
        {
            Notice(now);
        }

        expected = position;
        travelSinceFix = 0;
    }

    private void Notice(double now)
    {
        ResetAt = now;
        leaptAt = double.NegativeInfinity;
        expected = null;
    }
}
