using System.Runtime.InteropServices;
using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>One object through its last few sightings.</summary>
internal sealed class Track(int id, Detection first)
{
    /// <summary>A steady velocity is measured over about this many seconds.</summary>
    public const double Window = 0.55;

    /// <summary>A change of velocity is measured over this many. Over less, noise would pass for speed.</summary>
    private const double ShortWindow = 0.17;

    /// <summary>In m/s. The short window is noisier, so it needs more speed to set a thing moving.</summary>
    private const double StartSpeed = 0.5,
        QuickStartSpeed = 1,
        StopSpeed = 0.3;

    /// <summary>In m/s². A faster change of the measured velocity comes from a change of view.</summary>
    private const double MaxAcceleration = 15;

    /// <summary>The same while less than this share of the object shows.</summary>
    private const double HiddenAcceleration = 4,
        WholeShare = 0.85;

    /// <summary>How long proof of motion holds, in seconds.</summary>
    private const double ProofLife = 1;

    /// <summary>The seconds of belief that each second of proved motion earns.</summary>
    private const double CreditRate = 4.5;

    /// <summary>A mover's sightings this many seconds apart are not compared; nor others half as far apart.</summary>
    private const double LongestGap = 0.45;

    /// <summary>An arc slides no farther over a car's roof than this many metres.</summary>
    private const double RoofLength = 5.5;

    /// <summary>A beam this near to a thing's top, in metres, may be on its top face.</summary>
    private const double TopMargin = 0.04;

    /// <summary>A dog is lower than this, in metres.</summary>
    private const double AnimalHeight = 0.9;

    /// <summary>A jump of the pose stays in the short window for two sweeps, so three in a row are motion.</summary>
    private const int UnevenSweepsForProof = 3;

    private readonly List<Detection> history = [first];
    private readonly VelocityBlender blend = new();
    private readonly MotionConfirmation journey = new();

    /// <summary>How far it has gone without a break while it looked like a far leader.</summary>
    private double paced;

    private double lastSettled = double.NegativeInfinity;

    private bool hadVelocity;

    /// <summary>For how many sweeps in a row it has changed place, though too unevenly for that to be proof.</summary>
    private int unevenSweeps;

    public int Id => id;

    /// <summary>The ids of its pieces while it moves.</summary>
    public List<int> PieceIds { get; init; } = [id];

    public Detection First { get; } = first;

    public Detection Oldest => history[0];

    public Detection Latest => history[^1];

    /// <summary>The latest sighting, or the last one from before it began to go behind something.</summary>
    public Detection Whole { get; private set; } = first;

    /// <summary>At the latest sighting: a moving vehicle's whole box, or else the hull of what showed.</summary>
    public Vec2[] Outline { get; private set; } = first.Hull;

    /// <summary>Of that outline, in the map frame.</summary>
    public Bounds Bounds { get; private set; } = first.Bounds;

    public VehicleBoxEstimator Extent { get; } = new();

    /// <summary>Exactly zero unless it is known to move.</summary>
    public Vec2 Velocity { get; set; }

    public bool IsMoving => Velocity != default;

    /// <summary>It has been seen for long enough to be measured, and its outline stays in place.</summary>
    public bool IsSettled { get; private set; }

    /// <summary>Seen in more than one sweep, so not made of stray points.</summary>
    public bool IsConfirmed { get; set; }

    /// <summary>The greatest height at which it has been hit.</summary>
    public double Top { get; set; } = first.Top;

    public double FirstSeen { get; init; }

    /// <summary>The capture time of the last sweep that showed it.</summary>
    public double LastSeen { get; set; }

    /// <summary>When it was last seen to move; null unless it has surely got somewhere.</summary>
    public double? LastMoved { get; set; }

    /// <summary>It has had a velocity, however briefly.</summary>
    public bool MayHaveMoved => hadVelocity || IsMoving || LastMoved is not null;

    /// <summary>It has lately been seen to stand, and never to move.</summary>
    public bool HasStood => !MayHaveMoved && Latest.Time - lastSettled < ProofLife;

    public double LastProof { get; set; } = double.NegativeInfinity;

    /// <summary>For how many seconds in all its motion has been proved.</summary>
    public double ProvenFor { get; set; }

    /// <summary>For how many seconds its velocity deserves belief without new proof. One proof may be chance.</summary>
    public double Credit => CreditRate * ProvenFor;

    /// <summary>Its motion has been proved often enough to wipe out what was remembered at its place.</summary>
    public bool SurelyMoves => IsMoving && ProvenFor > ShortWindow;

    /// <summary>How far it has moved on from its latest sighting by that time.</summary>
    public Vec2 Travel(double time) => Velocity * (time - Latest.Time);

    public void Add(Detection sighting, RangeImageHistory views)
    {
        var interval = sighting.Time - Latest.Time;
        IsConfirmed = true;
        LastSeen = views.Newest.Path.Time;
        if (interval > (IsMoving ? LongestGap : LongestGap / 2))
        {
            history.Clear();
            LastProof = IsMoving ? LastSeen : LastProof;
        }

        history.Add(sighting);
        while (history.Count > 3 && sighting.Time - history[0].Time > Window)
        {
            history.RemoveAt(0);
        }

        // With less than half of it left in view, a mover keeps the velocity that it had.
        if (!IsMoving || !(IsSinking(views.Newest) || ShowsLessThan(Oldest, 0.5)))
        {
            Measure(views, interval);
        }

        Whole = IsMoving && ShowsLessThan(Whole, 1) && sighting.Time - Whole.Time < ProofLife ? Whole : sighting;
        Top = Math.Max(Top, sighting.Top);
        Velocity = LastSeen - LastProof <= Math.Min(ProofLife, Credit) ? Velocity : default;
        if (IsMoving)
        {
            hadVelocity = true;
            LastMoved = LastMoved is not null || journey.HasGotSomewhere(sighting, Velocity) ? LastSeen : null;
            Extent.Update(sighting, Velocity, views.Newest);
        }
        else
        {
            Extent.Forget();
            blend.Forget();
            journey.Forget();
        }

        Outline = Extent.Box?.Corners() ?? sighting.Hull;
        Bounds = Extent.Box is null ? sighting.Bounds : Bounds.Of(Outline, new(1, 0));
    }

    /// <summary>Whether most of the place where it should be is seen empty.</summary>
    public bool IsGone(RangeImage view)
    {
        var travel = Travel(view.Path.Time);
        var bottom = Latest.Bottom - FreeSpaceCheck.FaceHeight;
        return Latest.Share(spot =>
                view.EvidenceAt(spot.Position + travel, bottom, spot.High - FreeSpaceCheck.FaceHeight / 4)
                == Evidence.Empty
            ) > 0.5;
    }

    /// <summary>It is going under the lowest beam, whose trace on its top stays put whatever the object does.</summary>
    private bool IsSinking(RangeImage view) =>
        Latest.Top - Latest.Bottom < 2 * TopMargin
        && Latest.Top < Top + TopMargin
        && view.LowestVisible(Latest.Bounds.Centre) > Top - 2 * TopMargin;

    /// <summary>
    /// It is going behind something, and shows less than that share of its width in an earlier sighting.
    /// </summary>
    private bool ShowsLessThan(Detection earlier, double share) =>
        (Latest.LeftIsCut || Latest.RightIsCut) && Latest.Width < share * earlier.Width;

    private void Measure(RangeImageHistory views, double interval)
    {
        ReadOnlySpan<Detection> all = CollectionsMarshal.AsSpan(history);
        var start = all.Length - 3;
        while (start >= 0 && Latest.Time - all[start].Time < ShortWindow)
        {
            start--;
        }

        if (start < 0)
        {
            return;
        }

        var recent = all[start..];
        var steady = VelocityOver(all);
        var quick = start == 0 ? steady : VelocityOver(recent);
        IsSettled = !IsMoving && Math.Min(steady.Length, quick.Length) < StartSpeed;
        lastSettled = IsSettled ? Latest.Time : lastSettled;

        var leastSpeed =
            IsMoving ? StopSpeed
            : start == 0 ? QuickStartSpeed
            : StartSpeed;
        var shifts = Shifts(all, steady, leastSpeed);
        paced = shifts && FreeSpaceCheck.MayBeLeader(Latest, IsMoving) ? paced + steady.Length * interval : 0;
        var proven = shifts && (IsPacing(steady) || HasChangedPlace(all, steady, views));
        if (!proven && start > 0 && Shifts(recent, quick, QuickStartSpeed) && HasChangedPlace(recent, quick, views))
        {
            proven = true;
            if (!IsMoving)
            {
                // It has just set off, so the earlier sightings would only slow it down.
                steady = quick;
                history.RemoveRange(0, start);
            }
        }

        unevenSweeps = !proven && MovesUnevenly(all, steady, quick, views) ? unevenSweeps + 1 : 0;
        proven |= unevenSweeps >= UnevenSweepsForProof;
        if (proven)
        {
            ProvenFor += Math.Clamp(interval, 0, ShortWindow);
            LastProof = LastSeen;
            journey.Prove(Oldest);
        }

        if (proven || IsMoving)
        {
            var velocity = Reachable(blend.Next(steady, quick, Latest), interval);
            Velocity = velocity.Length > StopSpeed ? velocity : default;
            IsSettled = false;
        }
    }

    /// <summary>
    /// Close to the car, the beams hit now the side and now the top of a low animal, so its outline moves in jerks.
    /// </summary>
    private bool MovesUnevenly(ReadOnlySpan<Detection> run, Vec2 steady, Vec2 quick, RangeImageHistory views)
    {
        var isWholeAndSmall =
            Latest is { LeftIsCut: false, RightIsCut: false }
            && Math.Max(Top, Latest.Top) < AnimalHeight
            && Latest.Bounds.Size.Length < DisplacementEstimator.SmallSize;
        return isWholeAndSmall
            && steady.Length > StartSpeed
            && quick.Dot(steady) > StartSpeed * steady.Length
            && HasChangedPlace(run, steady, views);
    }

    private bool Shifts(ReadOnlySpan<Detection> run, Vec2 velocity, double leastSpeed) =>
        velocity.Length > leastSpeed && FreeSpaceCheck.IsSteady(run, velocity * (run[^1].Time - run[0].Time), Velocity);

    private bool HasChangedPlace(ReadOnlySpan<Detection> run, Vec2 velocity, RangeImageHistory views)
    {
        if (!FreeSpaceCheck.HasChangedPlace(run, views, velocity, HasStood, slip: default))
        {
            return false;
        }

        // A slip that happens to match its motion must not stop what is known to be under way.
        if (IsMoving && LastMoved is not null)
        {
            return true;
        }

        var then = run[0].Slips;
        var now = run[^1].Slips;
        return FreeSpaceCheck.HoldsDespite(now.Corrected - then.Corrected, run, views, velocity, HasStood)
            && FreeSpaceCheck.HoldsDespite(now.Stamped - then.Stamped, run, views, velocity, HasStood)
            && FreeSpaceCheck.HoldsDespite(now.Shared - then.Shared, run, views, velocity, HasStood);
    }

    private bool IsPacing(Vec2 velocity) =>
        paced > 0 && (SurelyMoves || paced + velocity.Length * ShortWindow > RoofLength);

    private Vec2 VelocityOver(ReadOnlySpan<Detection> run)
    {
        var span = run[^1].Time - run[0].Time;
        return DisplacementEstimator.Between(run[0], run[^1], Velocity * span) / span;
    }

    private Vec2 Reachable(Vec2 velocity, double interval)
    {
        var change = velocity - Velocity;
        var most = (ShowsLessThan(Whole, WholeShare) ? HiddenAcceleration : MaxAcceleration) * Math.Abs(interval);
        return IsMoving && change.Length > most ? Velocity + change * (most / change.Length) : velocity;
    }
}
