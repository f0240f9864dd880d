using Tiller.Core.Messages;
using Tiller.Core.Planning;

namespace Tiller.Planning.Behaviours;

/// <summary>Gives way to what crosses the path. The car goes on only if going on clears the conflict.</summary>
internal sealed class CrossingRule(Scene scene, SweptPath path, Mover mover) : ITrafficRule
{
    private const double Horizon = 12;

    /// <summary>The car passes at least this many seconds ahead of someone who is crossing, or this many behind.</summary>
    private const double AheadBy = 3, BehindBy = 1;

    /// <summary>The gap that the car leaves to someone who crosses, in vehicle widths.</summary>
    private const double Room = 0.6;

    /// <summary>It waits this many vehicle lengths short of that gap.</summary>
    private const double WaitingGap = 0.4;

    /// <summary>Anyone can stop at this rate, in m/s², so nobody is relied on to get out of the way.</summary>
    private const double MoverBraking = 6;

    private readonly StRegion near = new(mover, path, Horizon, Room * scene.Vehicle.Width, withUncertainty: true);

    private StRegion? touching;

    private StRegion Touching => touching ??= TrafficRules.ContactRegion(scene, path, mover, Horizon);

    public Hold? Against(Pace pace)
    {
        if (near.Cells.Count == 0)
        {
            return null;
        }

        if (near.FirstConflict(pace, BehindBy, AheadBy) is null || GoingOnIsSafer(pace))
        {
            return MayStopInThePath(pace) ? Yield(double.PositiveInfinity) : null;
        }

        return Yield(near.Entry - WaitingGap * scene.Vehicle.Length);
    }

    private Hold Yield(double at) => new(Behaviour.Yield, "someone is crossing", at) { DangerAt = Touching.Entry };

    /// <summary>The harder a stop short of the mover's way would be, the less margin going on needs.</summary>
    private bool GoingOnIsSafer(Pace pace)
    {
        var entry = double.IsFinite(Touching.Entry) ? Touching.Entry : near.Entry;
        if (entry > Pace.StoppingDistance(scene, TrafficRules.FirmShare))
        {
            return false;
        }

        if (entry > Pace.StoppingDistance(scene, TrafficRules.HardShare))
        {
            return Touching.FirstConflict(pace, BehindBy, AheadBy / 2) is null;
        }

        // A car that braked would end up in the way, so any gap is better than none.
        var contact = new StRegion(mover, path, Horizon, margin: 0, withUncertainty: false);
        return TrafficRules.Clears(Touching, pace)
            || (contact.Entry <= Pace.StoppingDistance(scene, 1) && contact.FirstConflict(pace, BehindBy, 0) is null);
    }

    /// <summary>The car means to pass behind it, and it could still come to rest in the path.</summary>
    private bool MayStopInThePath(Pace pace)
    {
        // Braking from its speed takes it as far as this many seconds at that speed would.
        var committedFor = mover.Speed / (2 * MoverBraking);
        return Touching.Cells is [.., var last]
            && last.Time > committedFor
            && last.From > 0
            && last.Time < pace.TimeTo(last.From);
    }
}
