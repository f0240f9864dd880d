using Tiller.Core.Geometry;
using Tiller.Perception.Shapes;

namespace Tiller.Perception.Mapping;

/// <summary>
/// One object through its last few sightings. A shift of its outline alone does not make it move, since the visible part
/// of a parked car shifts too: it must also have left space that is now seen empty, or entered space that was.
/// </summary>
internal sealed class Track(int id, Sighting first)
{
    /// <summary>Velocity is measured over about this many seconds.</summary>
    public const double Window = 0.55;

    /// <summary>Over less time than this, noise would pass for speed.</summary>
    private const double MinWindow = 0.25;

    private const double StartSpeed = 0.5, StopSpeed = 0.3;

    /// <summary>How far the estimated heading may wander within the window, in radians. It swings whatever is far away.</summary>
    private const double HeadingWander = 0.011;

    /// <summary>How long proof of motion holds, in seconds.</summary>
    private const double ProofLife = 1;

    private const int Probes = 16;
    private const double ProofShare = 0.2;

    /// <summary>A beam this many metres above or below where another hit an upright face would have hit it too.</summary>
    private const double FaceHeight = 0.15;

    private readonly List<Sighting> history = [first];

    public int Id => id;

    /// <summary>The ids of its pieces while it moves.</summary>
    public List<int> PieceIds { get; init; } = [id];

    public Sighting Latest => history[^1];

    public Extent Extent { get; } = new();

    /// <summary>Exactly zero unless it is known to move.</summary>
    public Vec2 Velocity { get; set; }

    public bool IsMoving => Velocity != default;

    /// <summary>Seen in more than one sweep, so not made of stray points.</summary>
    public bool IsConfirmed { get; set; }

    public double FirstSeen { get; init; }

    /// <summary>The capture time of the last sweep that showed it.</summary>
    public double LastSeen { get; set; }

    public double LastProof { get; set; } = double.NegativeInfinity;

    /// <summary>How far it has moved on from its latest sighting by that time.</summary>
    public Vec2 Travel(double time) => Velocity * (time - Latest.Time);

    public void Add(Sighting sighting, ViewHistory views)
    {
        history.Add(sighting);
        while (history.Count > 2 && sighting.Time - history[0].Time > Window)
        {
            history.RemoveAt(0);
        }

        (IsConfirmed, LastSeen) = (true, views.Newest.Path.Time);
        var (oldest, span) = (history[0], sighting.Time - history[0].Time);
        if (span < MinWindow || history.Count < 3)
        {
            return;
        }

        var shift = sighting.ShiftSince(oldest);
        var fast = shift.Length / span > (IsMoving ? StopSpeed : StartSpeed);
        if (fast && shift.Length > HeadingWander * sighting.Range && IsSteady(shift) && HasChangedPlace(views))
        {
            LastProof = LastSeen;
        }

        Velocity = fast && LastSeen - LastProof <= (IsMoving ? ProofLife : 0) ? shift / span : default;
        if (IsMoving)
        {
            Extent.Update(sighting, Velocity, views.Newest);
        }
        else
        {
            Extent.Forget();
        }
    }

    /// <summary>Whether most of the place where it should be is seen empty.</summary>
    public bool IsGone(View view) => ShareOf(Latest, spot =>
        view.Look(spot.Position + Travel(view.Path.Time), Latest.Bottom - FaceHeight, spot.High - FaceHeight / 4) == Evidence.Empty) > 0.5;

    /// <summary>Both halves of the window share in the shift, as they do not after a jump of the pose or a change of view.</summary>
    private bool IsSteady(Vec2 shift) =>
        history[history.Count / 2].ShiftSince(history[0]).Dot(shift) / shift.LengthSquared is > 0.25 and < 0.85;

    private bool HasChangedPlace(ViewHistory views)
    {
        // A beam that just clears the top of a thing proves nothing, so it counts only if the sensor has not moved, or if
        // it is the one beam on a far, upright face. A beam that slides over a level roof would keep its range.
        const double RangeChange = 0.3, FarOff = 15;
        var (oldest, middle) = (history[0], history[history.Count / 2].Range);
        var still = views.StillSince <= oldest.Time;
        var farFace = middle > FarOff && history.TrueForAll(sighting => sighting.Top - sighting.Bottom < FaceHeight)
            && Math.Abs(middle - oldest.Range) > RangeChange && Math.Abs(Latest.Range - middle) > RangeChange;
        var above = still || farFace ? FaceHeight : -FaceHeight / 4;
        return EmptyShare(oldest, views.Newest) + EmptyShare(Latest, views.Showing(oldest.Time)) >= ProofShare;

        double EmptyShare(Sighting sighting, View view) =>
            ShareOf(sighting, spot => view.Look(spot.Position, spot.Low - FaceHeight, spot.High + above, still) == Evidence.Empty);
    }

    /// <summary>Judged from a few spots, evenly spread.</summary>
    private static double ShareOf(Sighting sighting, Func<Spot, bool> test)
    {
        var probes = Math.Min(Probes, sighting.Spots.Length);
        return (double)Enumerable.Range(0, probes).Count(i => test(sighting.Spots[i * sighting.Spots.Length / probes])) / probes;
    }
}
