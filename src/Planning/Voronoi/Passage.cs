using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;

namespace Tiller.Planning.Voronoi;

/// <summary>A way past the core that an edge of its Voronoi cell offers, in the Frenet frame.</summary>
/// <param name="Entry">The avoidance point, with its heading.</param>
/// <param name="StraightLength">How far to carry straight on from there before returning, in metres.</param>
internal readonly record struct Passage(Pose Entry, double StraightLength)
{
    /// <summary>An edge whose normal has a smaller lateral part, about 45°, lies across the way.</summary>
    private const double MinLateralNormal = 0.7;

    /// <summary>An edge whose normal has no lateral part to speak of is on neither side of the core.</summary>
    private const double NoLateralNormal = 1e-6;

    /// <summary>Two passages whose entries lie within the vehicle's width over this are the same.</summary>
    private const double DuplicateDivisor = 10;

    /// <param name="collision">What was struck.</param>
    /// <param name="route">Gives the road's edges.</param>
    /// <param name="vehicle">The car that must fit.</param>
    /// <param name="cap">The furthest from the core that an avoidance point lies.</param>
    /// <param name="margin">The gap that the body needs from obstacles.</param>
    /// <param name="edgeMargin">The gap that it needs from the road's edges.</param>
    public static List<Passage> Around(
        CollisionSite collision,
        Route route,
        VehicleSpec vehicle,
        double cap,
        double margin,
        double edgeMargin
    )
    {
        var site = collision.Site;
        var core = collision.Core.Aggregate(BoundingBox.Empty, (bounds, point) => bounds.Including(point));

        // The road's edges are neighbours too, set back by what they need less than an obstacle does.
        RoutePoint[] road = [route.At(core.Low.X), route.At(site.X), route.At(core.High.X)];
        var leftEdge = road.Min(place => place.Left) + margin - edgeMargin;
        var rightEdge = -road.Min(place => place.Right) - margin + edgeMargin;
        var capBox = new OrientedBox(core.Centre, 0, core.Size.X + 2 * cap, core.Size.Y + 2 * cap);
        var cell = VoronoiCell.Of(
            site,
            [.. collision.Others, new(site.X, leftEdge), new(site.X, rightEdge)],
            capBox.Corners()
        );

        var neededWidth = vehicle.Width + 2 * margin;
        List<Passage> passages = [];
        foreach (var edge in cell)
        {
            // An edge of no length has a normal of NaN, which fails this test too.
            var outward = OutwardNormal(edge, site);
            var isOnOneSide = Math.Abs(outward.Y) > NoLateralNormal;
            if (!isOnOneSide)
            {
                continue;
            }

            var side = outward.Y > 0 ? 1 : -1;
            var coreSide = side > 0 ? core.High.Y : core.Low.Y;
            var roadEdge = side > 0 ? leftEdge : rightEdge;

            // Through the middle of the gap, along the edge. The gap begins where the core ends, not at the site.
            var outermost = collision.Core.MaxBy(outward.Dot);
            var gap = edge.Neighbour is { } across ? (across - outermost).Dot(outward) : double.PositiveInfinity;
            var middle = outermost + outward * Math.Min(gap / 2, cap);
            var fitsRoad = side * (roadEdge - middle.Y) >= neededWidth / 2;
            if (Math.Abs(outward.Y) > MinLateralNormal && gap >= neededWidth && fitsRoad)
            {
                var alongEdge = (outward.Left * -side).Bearing;
                AddIfNew(passages, new(new(middle, alongEdge), StraightLength: 0), vehicle);
            }

            // Or alongside the whole core. A neighbour that leaves no lane stands before or after it, and gets a cell
            // of its own.
            var laneWidth = side * (roadEdge - coreSide);
            if (edge.Neighbour is { } beside && side * (beside.Y - coreSide) >= neededWidth)
            {
                laneWidth = Math.Min(laneWidth, side * (beside.Y - coreSide));
            }

            if (laneWidth >= neededWidth)
            {
                // In a narrow lane the nose has no room to swing, so the car must be straight before it enters.
                var entryStation = core.Low.X - (laneWidth < 2 * cap ? vehicle.Nose : vehicle.Nose / 2);
                var entry = new Pose(entryStation, coreSide + side * Math.Min(laneWidth / 2, cap), 0);
                AddIfNew(passages, new(entry, core.High.X + vehicle.RearOverhang - entryStation), vehicle);
            }
        }

        return passages;
    }

    private static Vec2 OutwardNormal(CellEdge edge, Vec2 site)
    {
        var outward = edge.Neighbour is { } neighbour ? neighbour - site : -(edge.Line.B - edge.Line.A).Left;
        return outward / outward.Length;
    }

    private static void AddIfNew(List<Passage> passages, Passage passage, VehicleSpec vehicle)
    {
        var isKnown = passages.Exists(other =>
            other.StraightLength == passage.StraightLength
            && other.Entry.Position.DistanceTo(passage.Entry.Position) < vehicle.Width / DuplicateDivisor
        );
        if (!isKnown)
        {
            passages.Add(passage);
        }
    }
}
