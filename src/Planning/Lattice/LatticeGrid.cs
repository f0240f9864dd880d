using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Planning.Safety;
using Tiller.Planning.Speed;

namespace Tiller.Planning.Lattice;

/// <summary>
/// The road ahead as layers of offsets, with cross-sections between them. Layers stand at fixed stations and not at
/// fixed distances from the car, so the rest of the last cycle's path is among the candidates again.
/// </summary>
internal sealed class LatticeGrid(VehicleSpec vehicle)
{
    /// <summary>As in the method of the 2024 HL FMA competition stack.</summary>
    public const int OffsetCount = 15;

    /// <summary>Bounds the work of a cycle, and the size of the reused arrays.</summary>
    public const int MaxLayers = 20;

    /// <summary>The bodies at neighbouring sections then overlap by most of their length.</summary>
    private const int SectionsPerLayer = 4;

    /// <summary>In vehicle lengths. It is under 1, so every obstacle lies beside the body at some layer.</summary>
    private const double LayerSpacingLengths = 0.85;

    /// <summary>In vehicle lengths: the window of the circle fit that gives a layer's bend radius.</summary>
    private const double BendWindowLengths = 2;

    /// <summary>
    /// In layers. A projection onto the previous path that is further than this from where it is expected has found
    /// another branch of a route that loops.
    /// </summary>
    private const double MaxProjectionErrorLayers = 3;

    /// <summary>
    /// The outermost offsets leave this many edge margins beside the body, so they are not ruled out.
    /// </summary>
    private const double InsetEdgeMargins = 1.5;

    /// <summary>In metres. It keeps the offsets in order on a road that is narrower than the car.</summary>
    private const double MinHalfSpread = 1e-3;

    /// <summary>A gap of fewer offset steps than this may hold no offset that is well inside it.</summary>
    private const double NarrowGapSteps = 2;

    /// <summary>In m². A smaller cross product counts as a straight corner.</summary>
    private const double CollinearTolerance = 1e-9;

    private readonly CrossSection[] sections =
    [
        .. Enumerable.Range(0, MaxLayers * SectionsPerLayer).Select(_ => new CrossSection()),
    ];
    private readonly LatticeLayer[] layers = [.. Enumerable.Range(0, MaxLayers).Select(_ => new LatticeLayer())];
    private readonly List<(double Right, double Left)> blockedOffsets = [];
    private int layerCount;

    public double LayerSpacing { get; } = LayerSpacingLengths * vehicle.Length;

    public double SectionSpacing => LayerSpacing / SectionsPerLayer;

    public ReadOnlySpan<LatticeLayer> Layers => layers.AsSpan(0, layerCount);

    public ReadOnlySpan<CrossSection> Sections => sections.AsSpan(0, layers[layerCount - 1].Section + 1);

    public void Build(Scene scene, RouteAhead road, double startStation, LatticeMargins margins)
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

        FillSections(scene, road.Route, firstSection, margins);
        foreach (var layer in Layers)
        {
            var onRoute = sections[layer.Section].Route;
            layer.BendRadius = BendSpeeds.RadiusAt(road.Route, layer.Station, BendWindowLengths * vehicle.Length);
            layer.PreviousOffset = OffsetOf(scene.Previous, onRoute, layer.Station - startStation);
            PlaceOffsets(layer, margins);
        }
    }

    /// <summary>A concave polygon is replaced by its edges, one of which any path into it must cross.</summary>
    private static BoundedOutline[] ConvexParts(IEnumerable<Vec2[]> polygons) =>
        [.. polygons.SelectMany(polygon => IsConvex(polygon) ? [polygon] : EdgesOf(polygon)).Select(BoundedOutline.Of)];

    private static IEnumerable<Vec2[]> EdgesOf(Vec2[] polygon) =>
        polygon.Select((corner, i) => new[] { corner, Polygon.Edge(polygon, i).B });

    private static bool IsConvex(Vec2[] polygon)
    {
        var turnsLeft = false;
        var turnsRight = false;
        for (var i = 0; i < polygon.Length; i++)
        {
            var side = Polygon.Edge(polygon, i).Side(polygon[(i + 2) % polygon.Length]);
            turnsLeft |= side > CollinearTolerance;
            turnsRight |= side < -CollinearTolerance;
        }

        return !(turnsLeft && turnsRight);
    }

    private void FillSections(Scene scene, Route route, long firstSection, LatticeMargins margins)
    {
        var footprint = Footprint.Of(scene);
        var obstacles = ConvexParts(scene.Obstacles.Select(obstacle => obstacle.Outline));
        var keepOut = ConvexParts(scene.Course.KeepOut);
        for (var i = 0; i < Sections.Length; i++)
        {
            var section = sections[i];
            section.Reset(footprint, route, (firstSection + i) * SectionSpacing);
            foreach (ref readonly var outline in obstacles.AsSpan())
            {
                section.Add(section.Obstacles, outline, margins.Comfortable);
            }

            foreach (ref readonly var outline in keepOut.AsSpan())
            {
                section.Add(section.KeepOut, outline, margins.Comfortable);
            }
        }
    }

    private double? OffsetOf(DrivePath? path, RoutePoint route, double distanceAhead)
    {
        if (path is null)
        {
            return null;
        }

        var along = path.Project(route.Position);
        var isOnPath = along > 0 && along < path.Length;
        var isExpected = Math.Abs(along - distanceAhead) < MaxProjectionErrorLayers * LayerSpacing;
        return isOnPath && isExpected ? route.Pose.ToLocal(path.At(along).Pose.Position).Y : null;
    }

    /// <summary>Spreads the offsets over the width that the body can use here.</summary>
    private void PlaceOffsets(LatticeLayer layer, LatticeMargins margins)
    {
        var route = sections[layer.Section].Route;
        var inset = vehicle.Width / 2 + InsetEdgeMargins * margins.Edge;
        var toRight = Math.Max(MinHalfSpread, route.Right - inset);
        var toLeft = Math.Max(MinHalfSpread, route.Left - inset);
        var zeroIndex = (int)Math.Round((OffsetCount - 1) * toRight / (toLeft + toRight));
        for (var i = 0; i < zeroIndex; i++)
        {
            layer.Offsets[i] = -toRight * (zeroIndex - i) / zeroIndex;
        }

        layer.Offsets[zeroIndex] = 0;
        for (var i = zeroIndex + 1; i < OffsetCount; i++)
        {
            layer.Offsets[i] = toLeft * (i - zeroIndex) / (OffsetCount - 1 - zeroIndex);
        }

        FindBlockedOffsets(layer, margins);
        if (blockedOffsets.Count > 0)
        {
            CentreOnNarrowGaps(layer, zeroIndex, -toRight, toLeft);
        }
    }

    /// <summary>The ranges of offsets that obstacles block at this layer and at its two neighbours.</summary>
    private void FindBlockedOffsets(LatticeLayer layer, LatticeMargins margins)
    {
        blockedOffsets.Clear();
        var growth = vehicle.Width / 2 + margins.Required;
        var first = Math.Max(0, layer.Section - SectionsPerLayer);
        var last = Math.Min(layer.Section + SectionsPerLayer, Sections.Length - 1);
        for (var i = first; i <= last; i += SectionsPerLayer)
        {
            foreach (var box in sections[i].Obstacles)
            {
                blockedOffsets.Add((box.Y - box.HalfY - growth, box.Y + box.HalfY + growth));
            }
        }
    }

    /// <summary>
    /// A gap that the car only just fits could fall between two offsets, so the nearest one moves to its middle.
    /// </summary>
    private void CentreOnNarrowGaps(LatticeLayer layer, int zeroIndex, double lowest, double highest)
    {
        blockedOffsets.Add((highest, double.PositiveInfinity));
        blockedOffsets.Sort();
        var step = (highest - lowest) / (OffsetCount - 1);
        var gapFrom = lowest;
        foreach (var (right, left) in blockedOffsets)
        {
            if (right > gapFrom && right - gapFrom < NarrowGapSteps * step)
            {
                var middle = (right + gapFrom) / 2;
                var nearest = Enumerable
                    .Range(0, OffsetCount)
                    .Where(i => i != zeroIndex)
                    .MinBy(i => Math.Abs(layer.Offsets[i] - middle));
                layer.Offsets[nearest] = middle;
            }

            gapFrom = Math.Max(gapFrom, left);
        }

        Array.Sort(layer.Offsets);
    }
}
