using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Lattice;

/// <summary>A row of the lattice: the offsets at which a piece may end.</summary>
internal sealed class Layer
{
    /// <summary>The index of its cross-section.</summary>
    public int Section { get; set; }

    public double Station { get; set; }

    /// <summary>From right to left; one of them is zero.</summary>
    public double[] Offsets { get; } = new double[LatticeGrid.OffsetCount];

    public double BendRadius { get; set; }

    /// <summary>The offset of the path that the car follows now, if that reaches so far.</summary>
    public double? PreviousOffset { get; set; }
}

/// <summary>
/// The road ahead as layers of offsets, with cross-sections between them. Layers stand at fixed stations and not at
/// fixed distances from the car, so the rest of the last cycle's path is always among the candidates.
/// </summary>
internal sealed class LatticeGrid(VehicleSpec vehicle)
{
    public const int OffsetCount = 15,
        SectionsPerLayer = 4,
        MaxLayers = 20;

    private readonly CrossSection[] sections =
    [
        .. Enumerable.Range(0, MaxLayers * SectionsPerLayer).Select(_ => new CrossSection(vehicle)),
    ];
    private readonly Layer[] layers = [.. Enumerable.Range(0, MaxLayers).Select(_ => new Layer())];
    private readonly List<(double Low, double High)> blocked = [];
    private int layerCount;

    public double LayerSpacing { get; } = 0.85 * vehicle.Length;

    public double SectionSpacing => LayerSpacing / SectionsPerLayer;

    public ReadOnlySpan<Layer> Layers => layers.AsSpan(0, layerCount);

    public ReadOnlySpan<CrossSection> Sections => sections.AsSpan(0, layers[layerCount - 1].Section + 1);

    public void Build(Scene scene, RouteAhead road, double startStation, Margins margins)
    {
        var firstSection = (long)Math.Floor(startStation / SectionSpacing) + 1;
        var firstLayer = (long)Math.Ceiling((double)firstSection / SectionsPerLayer);
        var horizon = Math.Min(startStation + scene.Range - vehicle.Nose, road.EndStation + LayerSpacing);
        layerCount = (int)Math.Clamp(Math.Floor(horizon / LayerSpacing) - firstLayer + 1, 2, MaxLayers);
        for (var i = 0; i < layerCount; i++)
        {
            layers[i].Section = (int)((firstLayer + i) * SectionsPerLayer - firstSection);
            layers[i].Station = (firstLayer + i) * LayerSpacing;
        }

        var obstacles = ConvexParts(scene.Obstacles.Select(obstacle => obstacle.Outline));
        var keepOut = ConvexParts(scene.Course.KeepOut);
        for (var i = 0; i < Sections.Length; i++)
        {
            var section = sections[i];
            section.MoveTo(road.Route, (firstSection + i) * SectionSpacing);
            foreach (ref readonly var outline in obstacles.AsSpan())
            {
                section.Add(section.Obstacles, outline, margins.Comfortable);
            }

            foreach (ref readonly var outline in keepOut.AsSpan())
            {
                section.Add(section.KeepOut, outline, margins.Comfortable);
            }
        }

        foreach (var layer in Layers)
        {
            layer.BendRadius = BendSpeeds.RadiusAt(road.Route, layer.Station, 2 * vehicle.Length);
            layer.PreviousOffset = OffsetOf(
                scene.Previous,
                sections[layer.Section].Route,
                layer.Station - startStation
            );
            PlaceOffsets(layer, margins);
        }
    }

    /// <summary>A concave polygon stands in as its edges, one of which any path into it must cross.</summary>
    private static BoundedOutline[] ConvexParts(IEnumerable<Vec2[]> polygons) =>
        [
            .. polygons
                .SelectMany(polygon =>
                    IsConvex(polygon)
                        ? [polygon]
                        : polygon.Select((corner, i) => new[] { corner, Polygon.Edge(polygon, i).B })
                )
                .Select(BoundedOutline.Of),
        ];

    private static bool IsConvex(Vec2[] polygon)
    {
        var (left, right) = (false, false);
        for (var i = 0; i < polygon.Length; i++)
        {
            var side = Polygon.Edge(polygon, i).Side(polygon[(i + 2) % polygon.Length]);
            (left, right) = (left || side > 1e-9, right || side < -1e-9);
        }

        return !(left && right);
    }

    private double? OffsetOf(DrivePath? path, RoutePoint route, double distanceAhead)
    {
        var along = path?.Project(route.Position);
        return along > 0 && along < path!.Length && Math.Abs(along.Value - distanceAhead) < 3 * LayerSpacing
            ? route.Pose.ToLocal(path.At(along.Value).Pose.Position).Y
            : null;
    }

    /// <summary>Spreads the offsets over the width that the body can use here.</summary>
    private void PlaceOffsets(Layer layer, Margins margins)
    {
        var route = sections[layer.Section].Route;
        var inset = vehicle.Width / 2 + 1.5 * margins.Edge;
        var (right, left) = (Math.Max(1e-3, route.Right - inset), Math.Max(1e-3, route.Left - inset));
        var zero = (int)Math.Round((OffsetCount - 1) * right / (left + right));
        for (var i = 0; i < OffsetCount; i++)
        {
            layer.Offsets[i] =
                i < zero ? -right * (zero - i) / zero
                : i > zero ? left * (i - zero) / (OffsetCount - 1 - zero)
                : 0;
        }

        AimAtNarrowGaps(layer, zero, -right, left, margins);
    }

    /// <summary>
    /// A gap that the car only just fits could fall between two offsets, so the nearest one moves to its middle.
    /// </summary>
    private void AimAtNarrowGaps(Layer layer, int zero, double lowest, double highest, Margins margins)
    {
        blocked.Clear();
        var grown = vehicle.Width / 2 + margins.Least;
        for (
            var i = Math.Max(0, layer.Section - SectionsPerLayer);
            i <= layer.Section + SectionsPerLayer && i < Sections.Length;
            i += SectionsPerLayer
        )
        {
            foreach (var slab in sections[i].Obstacles)
            {
                blocked.Add((slab.Y - slab.HalfY - grown, slab.Y + slab.HalfY + grown));
            }
        }

        if (blocked.Count == 0)
        {
            return;
        }

        blocked.Add((highest, double.PositiveInfinity));
        blocked.Sort();
        var (free, step) = (lowest, (highest - lowest) / (OffsetCount - 1));
        foreach (var (low, high) in blocked)
        {
            if (low > free && low - free < 2 * step)
            {
                var middle = (low + free) / 2;
                var nearest = Enumerable
                    .Range(0, OffsetCount)
                    .Where(i => i != zero)
                    .MinBy(i => Math.Abs(layer.Offsets[i] - middle));
                layer.Offsets[nearest] = middle;
            }

            free = Math.Max(free, high);
        }

        Array.Sort(layer.Offsets);
    }
}
