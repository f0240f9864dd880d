using Tiller.Core.Geometry;
using Tiller.Perception.EgoMotion;
using Tiller.Perception.Shapes;
using Tiller.Perception.Visibility;

namespace Tiller.Perception.Tracking;

/// <summary>
/// Proof of motion for a long object. A side that slides along itself stays where it was, however fast it goes, so
/// only the stretch that it has gained at the front, or given up at the back, can show that it has changed place.
/// </summary>
internal static class LongObjectCheck
{
    /// <summary>In metres. Anything shorter changes a fair share of its spots, even at walking pace.</summary>
    private const double LeastLength = 2.5;

    /// <summary>In metres along the motion. A shorter stretch may be the noise of the pose and of an edge.</summary>
    private const double LeastStretch = 0.25;

    /// <summary>
    /// The same across the line of sight. Seen edge on, a beam that only just misses a wall passes metres of it.
    /// </summary>
    private const double LeastSweep = 0.12;

    /// <summary>Of the spots in a stretch. Those next to the old end are within the beams' margin of error.</summary>
    private const double EmptyShare = 0.3;

    /// <param name="above">How far above a spot a beam may pass, in metres, and still prove it empty.</param>
    /// <param name="slip">How far the map is taken to have slipped between the sightings.</param>
    public static bool Holds(
        Detection first,
        Detection last,
        Vec2 velocity,
        RangeImageHistory views,
        double above,
        MapDrift slip
    )
    {
        var ahead = velocity / velocity.Length;
        var then = Bounds.Of(first.Hull, ahead);
        var now = Bounds.Of(last.Hull, ahead);
        if (Math.Min(then.Size.X, now.Size.X) < LeastLength)
        {
            return false;
        }

        var sameBeams = views.StillSince <= first.Time;

        // A wall also gets shorter as it sinks behind something. The beam that grazes its top must not count then.
        var belowTop = first.IsFlat ? double.MaxValue : first.Top - FreeSpaceCheck.FaceHeight;
        return IsEmptyBeyond(last, ahead, then.Max.X, views.Showing(first.Time), slip * -1, double.MaxValue)
            || IsEmptyBeyond(first, -ahead, -now.Min.X, views.Newest, slip, belowTop);

        // Whether the part of one sighting that sticks out past the other's end is empty in the other's view.
        bool IsEmptyBeyond(
            Detection sighting,
            Vec2 outwards,
            double end,
            RangeImage view,
            MapDrift toView,
            double ceiling
        )
        {
            var spots = 0;
            var empty = 0;
            var proved = false;
            foreach (var spot in sighting.Spots)
            {
                var place = spot.Position + toView.At(spot.Position);
                var stretch = place.Dot(outwards) - end;
                if (stretch <= 0)
                {
                    continue;
                }

                spots++;
                var query = new VisibilityQuery(
                    spot.Low - FreeSpaceCheck.FaceHeight,
                    Math.Min(spot.High + above, ceiling)
                )
                {
                    SameBeams = sameBeams,
                    IsFresh = true,
                };
                if (view.EvidenceAt(place, query, out _) == Evidence.Empty)
                {
                    empty++;
                    var sight = place - view.Path.Origin;
                    var sweep = stretch * Math.Abs(sight.Cross(outwards)) / sight.Length;
                    proved |= stretch > LeastStretch && sweep > LeastSweep;
                }
            }

            return proved && empty >= EmptyShare * spots;
        }
    }
}
