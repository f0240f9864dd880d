using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Whether some sightings show motion. A shift of the outline alone does not, since the visible part of a parked car
/// shifts too: the object must also have left space that is now seen empty, or entered space that was.
/// </summary>
internal static class FreeSpaceCheck
{
    /// <summary>
    /// A beam this many metres above or below where another hit an upright face would have hit it too.
    /// </summary>
    public const double FaceHeight = 0.15;

    /// <summary>In radians. An edge is known no more finely.</summary>
    public const double FiringAngle = 0.0035;

    /// <summary>
    /// How far the estimated heading may wander in half a second, in radians. It swings what is far away.
    /// </summary>
    private const double HeadingWander = 0.011,
        WanderTime = 0.5;

    /// <summary>In metres. The noise of the pose and of the ranges can shift an outline by less.</summary>
    private const double LeastShift = 0.12;

    /// <summary>In metres and radians. A smaller slip is within the margins with which a place is looked at.</summary>
    private const double LeastSlip = 0.05,
        LeastTurn = 0.002;

    /// <summary>A slip that leaves more than this share of a shift unexplained is not its cause.</summary>
    private const double OwnShare = 0.75;

    /// <summary>In metres.</summary>
    private const double PostRadius = 0.25;

    /// <summary>The share of a shift by which any sighting may be off a steady course.</summary>
    private const double Unevenness = 0.07;

    /// <summary>The same for the middle sighting, with no allowance for noise.</summary>
    private const double ShareTolerance = 0.27;

    /// <summary>How much of an object must have changed place: by a safe margin, or by a narrow one.</summary>
    private const double ProofShare = 0.2,
        FreshProofShare = 0.45;

    /// <summary>In metres. What is deeper for its width is a glancing side, not a person.</summary>
    private const double BodyDepth = 0.4;

    /// <summary>In metres. What is no wider is one column of returns, or a few.</summary>
    private const double ColumnWidth = 0.11,
        SliverWidth = 0.3;

    /// <summary>Beyond this many metres one beam may be all that hits an upright face.</summary>
    private const double FarOff = 8;

    /// <summary>
    /// The trace of a beam on a roof keeps its range to within this many m/s, or this share of the car's speed.
    /// </summary>
    private const double RangeRate = 0.8,
        RangeShare = 0.3;

    /// <summary>
    /// The shift is more than noise, and was made evenly, as a jump of the pose or of the view is not.
    /// </summary>
    /// <param name="known">The velocity known so far, which stands in for what a sighting cannot show.</param>
    public static bool IsSteady(ReadOnlySpan<Detection> run, Vec2 shift, Vec2 known)
    {
        var first = run[0];
        var last = run[^1];
        var span = last.Time - first.Time;
        if (!IsAboveNoise(first, last, shift))
        {
            return false;
        }

        var scatter = LeastShift * 0.75 + Unevenness * shift.Length;
        for (var i = 1; i < run.Length - 1; i++)
        {
            var expected = shift * ((run[i].Time - first.Time) / span);
            var error = DisplacementEstimator.Between(first, run[i], known * (run[i].Time - first.Time)) - expected;
            if (
                Exceeds(error, last.LineOfSight, scatter, scatter + FiringAngle * last.Range)
                || (i == run.Length / 2 && Math.Abs(error.Dot(shift)) > ShareTolerance * shift.LengthSquared)
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether a change of place is still proved if the whole map has slipped by that much.</summary>
    public static bool HoldsDespite(
        MapDrift slip,
        ReadOnlySpan<Detection> run,
        RangeImageHistory views,
        Vec2 velocity,
        bool hasStood
    )
    {
        var first = run[0];
        var last = run[^1];
        var slipped = slip.At(last.Bounds.Centre);
        if (!Exceeds(slipped, last.LineOfSight, LeastSlip, LeastSlip + LeastTurn * last.Range))
        {
            return true;
        }

        var shift = velocity * (last.Time - first.Time);
        var own = shift - slipped;
        return (own.Length > OwnShare * shift.Length || IsAboveNoise(first, last, own))
            && HasChangedPlace(run, views, velocity, hasStood, slip);
    }

    /// <param name="hasStood">It has been seen to stand, and never to move.</param>
    /// <param name="slip">How far the map is taken to have slipped during the run.</param>
    public static bool HasChangedPlace(
        ReadOnlySpan<Detection> run,
        RangeImageHistory views,
        Vec2 velocity,
        bool hasStood,
        MapDrift slip
    )
    {
        var still = views.StillSince <= run[0].Time;
        var flat = 0;
        var framed = 0;
        var width = 0.0;
        foreach (var sighting in run)
        {
            flat += sighting.IsFlat ? 1 : 0;
            width = Math.Max(width, sighting.Width);
            framed += sighting.LeftIsCut && sighting.RightIsCut ? 1 : 0;
        }

        // As the car moves, these slide along: a column on a glancing side, what shows through a gap, a beam's trace.
        var front = run[^1].FrontHeights();
        var slides =
            width < ColumnWidth
            || (flat > 0 && (2 * framed > run.Length || run[^1].Width < run[0].Width / 2))
            || (
                (flat > 0 || width < SliverWidth || front.High - front.Low < FaceHeight)
                && MayBeTrace(run, views.Newest.Path.Speed)
            );
        if (slides && !still)
        {
            return false;
        }

        // A beam that just clears the top of a thing proves nothing, so it counts only if the sensor has not moved, or
        // if it is the one beam on a far, upright face.
        var first = run[0];
        var last = run[^1];
        var shift = velocity.Length * (last.Time - first.Time);
        var leavesOverTop = (hasStood || shift < SliverWidth) && SlidesWithSensor(run, velocity);
        var oneBeam = flat == run.Length && IsOneBeam(run);
        var farFace = oneBeam && last.Range > FarOff && !leavesOverTop;
        var above = still || farFace ? FaceHeight : -FaceHeight / 4;

        // What steps out of a shadow has left no place in view, so all its proof is at its leading edge.
        var emerges =
            last.LeftIsCut != last.RightIsCut
            && last.Width - first.Width > LeastShift
            && last.Bounds.Size.Length < last.Width + BodyDepth;
        return EmptyShare(fresh: false) >= ProofShare
            || EmptyShare(fresh: true) >= (emerges ? ProofShare : FreshProofShare)
            || LongObjectCheck.Holds(first, last, velocity, views, above, slip);

        double EmptyShare(bool fresh) =>
            EmptyShareOf(first, views.Newest, slip, fresh)
            + EmptyShareOf(last, views.Showing(first.Time), slip * -1, fresh);

        double EmptyShareOf(Detection sighting, RangeImage view, MapDrift toView, bool fresh) =>
            sighting.Share(spot =>
            {
                var query = new VisibilityQuery(spot.Low - FaceHeight, spot.High + above)
                {
                    SameBeams = still,
                    IsFresh = fresh,
                };
                return view.EvidenceAt(spot.Position + toView.At(spot.Position), query, out _) == Evidence.Empty;
            });
    }

    /// <summary>
    /// Whether it could be the back of a far vehicle that keeps pace with the sensor. The beam that hits it may pass
    /// over the places that it has left, and then it is told from an arc on a roof only by how far it goes.
    /// </summary>
    /// <param name="known">It is known to move already, so it may be as narrow as a bicycle.</param>
    public static bool MayBeLeader(Detection sighting, bool known)
    {
        const double LeastHeight = 0.3,
            CarHeight = 0.9,
            CarWidth = 1.2,
            BicycleWidth = 0.25,
            GreatestLength = 6;
        return sighting.Range > FarOff
            && (sighting.Top > CarHeight || (sighting.IsFlat && sighting.Bottom > LeastHeight))
            && sighting.Bounds.Size.Length < GreatestLength
            && sighting.Width > (known ? BicycleWidth : CarWidth);
    }

    /// <summary>One beam's hits rise or fall smoothly. A leap means that another beam has taken over.</summary>
    private static bool IsOneBeam(ReadOnlySpan<Detection> run)
    {
        const double Leap = 0.3;
        for (var i = 1; i < run.Length; i++)
        {
            if (Math.Abs(run[i].Top - run[i - 1].Top) > Leap)
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsAboveNoise(Detection first, Detection last, Vec2 shift)
    {
        var swing = HeadingWander * last.Range * Math.Sqrt(Math.Min(1, (last.Time - first.Time) / WanderTime));

        // From a new angle, other parts of a post show.
        var least = LeastShift + PostRadius * Math.Abs(first.LineOfSight.Cross(last.LineOfSight));
        return Exceeds(shift, last.LineOfSight, least, Math.Max(least, swing));
    }

    private static bool Exceeds(Vec2 shift, Vec2 sight, double along, double across) =>
        new Vec2(sight.Dot(shift) / along, sight.Cross(shift) / across).Length > 1;

    /// <summary>A beam that rises off a face slides over the top, in the direction that the sensor goes.</summary>
    private static bool SlidesWithSensor(ReadOnlySpan<Detection> run, Vec2 velocity)
    {
        const double Aligned = 0.7;
        var travel = run[^1].Viewpoint - run[0].Viewpoint;
        return velocity.Dot(travel) > Aligned * velocity.Length * travel.Length;
    }

    /// <summary>
    /// Where one beam cuts a level roof or a thin bar, its trace slides along as the car moves, and keeps its range.
    /// A face that the car closes with changes its range at both ends, and all the time.
    /// </summary>
    private static bool MayBeTrace(ReadOnlySpan<Detection> run, double carSpeed)
    {
        var middle = run[run.Length / 2];
        var leastRate = Math.Max(RangeRate, RangeShare * Math.Abs(carSpeed));
        var sign = run[^1].Range > run[0].Range ? 1 : -1;
        return !ChangesRange(run[0], middle) || !ChangesRange(middle, run[^1]);

        bool ChangesRange(Detection earlier, Detection later)
        {
            var least = leastRate * (later.Time - earlier.Time);
            return sign * (later.Range - earlier.Range) > least
                && sign
                    * (
                        later.Bounds.Centre.DistanceTo(later.Viewpoint)
                        - earlier.Bounds.Centre.DistanceTo(earlier.Viewpoint)
                    )
                    > least;
        }
    }
}
