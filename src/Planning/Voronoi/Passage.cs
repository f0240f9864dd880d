using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Planning.Voronoi;

/// <summary>A way past the core that an edge of its cell offers, on the strip.</summary>
/// <param name="Entry">The avoidance point, with its heading.</param>
/// <param name="Hold">How far to carry straight on from there before returning.</param>
internal readonly record struct Passage(Pose Entry, double Hold)
{
    /// <summary>An edge at more than about 45° to the road lies across the way.</summary>
    private const double LeastSideways = 0.7;

    /// <param name="near">What was struck.</param>
    /// <param name="route">Gives the road's edges.</param>
    /// <param name="vehicle">The car that must fit.</param>
    /// <param name="cap">The furthest from the core that an avoidance point lies.</param>
    /// <param name="margin">The gap that the body needs from obstacles.</param>
    /// <param name="edgeMargin">The gap that it needs from the road's edges.</param>
    public static List<Passage> Round(
        Surroundings near,
        Route route,
        VehicleSpec vehicle,
        double cap,
        double margin,
        double edgeMargin
    )
    {
        var (site, core) = (near.Site, near.Core);
        Vec2 low = new(core.Min(p => p.X), core.Min(p => p.Y)),
            high = new(core.Max(p => p.X), core.Max(p => p.Y));

        // The road's edges are neighbours too, set back by what they need less than an obstacle does.
        RoutePoint[] road = [route.At(low.X), route.At(site.X), route.At(high.X)];
        var (left, right) = (
            road.Min(at => at.Left) + margin - edgeMargin,
            -road.Min(at => at.Right) - margin + edgeMargin
        );
        var bounds = new OrientedBox((low + high) / 2, 0, high.X - low.X + 2 * cap, high.Y - low.Y + 2 * cap);
        var needed = vehicle.Width + 2 * margin;
        List<Passage> passages = [];
        foreach (
            var edge in VoronoiCell.Of(site, [.. near.Others, new(site.X, left), new(site.X, right)], bounds.Corners())
        )
        {
            var toward = edge.Neighbour - site ?? -(edge.Line.B - edge.Line.A).Left;
            var outward = toward / toward.Length;
            var (side, flank, kerb) = outward.Y > 0 ? (1, high.Y, left) : (-1, low.Y, right);
            if (!(Math.Abs(outward.Y) > 1e-6))
            {
                continue;
            }

            // Through the middle of the gap, along the edge. The gap begins where the core ends, not at the colliding
            // point.
            var shoulder = core.MaxBy(outward.Dot);
            var gap = (edge.Neighbour - shoulder)?.Dot(outward) ?? double.PositiveInfinity;
            var middle = shoulder + outward * Math.Min(gap / 2, cap);
            if (Math.Abs(outward.Y) > LeastSideways && gap >= needed && side * (kerb - middle.Y) >= needed / 2)
            {
                Add(new(new(middle, (outward.Left * -side).Bearing), 0));
            }

            // Or alongside the whole core. A neighbour that leaves no lane stands before or after it, and gets a cell
            // of its own.
            var toNeighbour = side * (edge.Neighbour?.Y - flank);
            var lane = Math.Min(
                side * (kerb - flank),
                toNeighbour >= needed ? toNeighbour.Value : double.PositiveInfinity
            );
            if (lane >= needed)
            {
                // In a narrow lane the nose has no room to swing, so the car must be straight before it enters.
                var from = low.X - (lane < 2 * cap ? vehicle.Nose : vehicle.Nose / 2);
                Add(new(new(from, flank + side * Math.Min(lane / 2, cap), 0), high.X + vehicle.RearOverhang - from));
            }
        }

        return passages;

        void Add(Passage passage)
        {
            if (
                !passages.Exists(other =>
                    other.Hold == passage.Hold
                    && other.Entry.Position.DistanceTo(passage.Entry.Position) < vehicle.Width / 10
                )
            )
            {
                passages.Add(passage);
            }
        }
    }
}
