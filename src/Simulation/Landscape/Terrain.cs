using System.Numerics;
using System.Runtime.CompilerServices;
using Tiller.Core.Geometry;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Landscape;

/// <summary>
/// The height of the ground: hills, and on them the road's camber, humps and kerbs. It is sampled on a 1 m grid, in
/// tiles that are built when a beam or a wheel first reaches them. For one thread.
/// </summary>
internal sealed class Terrain(Conditions conditions, RoadLayout road, Pose start)
{
    /// <summary>Metres from the road's edge to the kerb.</summary>
    private const float Gutter = 0.1f;

    /// <summary>Metres. The usual speed hump is a parabola 3.6 m long.</summary>
    private const double HumpHalfLength = 1.8;

    private const double FirstHumpStation = 30;
    private const double HumpSpacing = 110;

    /// <summary>Metres beyond the road's edge at which a hump ends.</summary>
    private const double HumpOverhang = 1;

    private const double DefaultHillLength = 130;

    /// <summary>
    /// A second, longer wave across the first makes the ground curve both ways. Its share of the grade.
    /// </summary>
    private const double CrossWaveShare = 0.3;

    private const double CrossWaveStretch = 1.6;

    private const int TileShift = 5;
    private const int TileCells = 1 << TileShift;
    private const int TileNodes = TileCells + 1;

    /// <summary>Tiles along each side of the cache: 512 m, well over twice a LiDAR's range. A power of two.</summary>
    private const int CacheSide = 16;

    private readonly Tile?[] tiles = new Tile?[CacheSide * CacheSide];
    private readonly float kerbHeight = (float)conditions.Kerbs;
    private readonly float humpHeight = (float)conditions.Humps;

    public bool IsFlat => !conditions.ShapesTheGround;

    /// <summary>No grade of the hills and the camber together is steeper.</summary>
    public double MaxGrade { get; } = Math.Abs(conditions.Hills) + conditions.Camber;

    /// <summary>The most by which kerbs and humps rise above the smooth ground.</summary>
    public double MaxRelief { get; } = conditions.Kerbs + conditions.Humps;

    public double HeightAt(Vec2 point) => IsFlat ? 0 : Sample(point.X, point.Y).Height;

    /// <summary>The rise for each metre east and north, without kerbs and humps.</summary>
    public Vec2 GradientAt(Vec2 point)
    {
        if (IsFlat)
        {
            return default;
        }

        var east = Sample(point.X + 1, point.Y).Smooth - Sample(point.X - 1, point.Y).Smooth;
        var north = Sample(point.X, point.Y + 1).Smooth - Sample(point.X, point.Y - 1).Smooth;
        return new Vec2(east, north) / 2;
    }

    /// <returns>The height, and the height without kerbs and humps.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float Height, float Smooth) Sample(double x, double y)
    {
        var west = Math.Floor(x);
        var south = Math.Floor(y);
        var column = double.ConvertToIntegerNative<int>(west);
        var row = double.ConvertToIntegerNative<int>(south);
        var nodes = TileAt(column >> TileShift, row >> TileShift).Nodes;
        var corner = (row & (TileCells - 1)) * TileNodes + (column & (TileCells - 1));
        var alongX = (float)(x - west);
        var below = Vector4.Lerp(nodes[corner], nodes[corner + 1], alongX);
        var above = Vector4.Lerp(nodes[corner + TileNodes], nodes[corner + TileNodes + 1], alongX);
        var node = Vector4.Lerp(below, above, (float)(y - south));
        var kerb = node.Y > Gutter ? kerbHeight : 0;
        return (node.X + kerb + humpHeight * float.MaxNative(0, node.Z), node.X);
    }

    /// <summary>A cosine that is level at zero, and whose steepest grade is 1.</summary>
    private static double Wave(double distance, double length) =>
        length / Math.Tau * (1 - Math.Cos(Math.Tau * distance / length));

    /// <summary>1 on top of a hump, 0 at its foot, and negative elsewhere.</summary>
    private static double HumpProfile(RoadPlace place)
    {
        var isBeside = place.Outside > HumpOverhang || place.Station <= 0;
        var fromTop = Math.IEEERemainder(place.Station - FirstHumpStation, HumpSpacing) / HumpHalfLength;
        return isBeside ? -1 : Math.Max(-1, 1 - fromTop * fromTop);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Tile TileAt(int column, int row)
    {
        ref var cached = ref tiles[(row & (CacheSide - 1)) * CacheSide + (column & (CacheSide - 1))];
        if (cached is null || cached.Column != column || cached.Row != row)
        {
            cached = BuildTile(column, row);
        }

        return cached;
    }

    private Tile BuildTile(int column, int row)
    {
        var southWest = new Vec2(column, row) * TileCells;
        var toCentre = new Vec2(TileCells, TileCells) / 2;
        var nearby = road.Near(southWest + toCentre, toCentre.Length);
        var nodes = new Vector4[TileNodes * TileNodes];
        for (var i = 0; i < nodes.Length; i++)
        {
            var (north, east) = Math.DivRem(i, TileNodes);
            var point = southWest + new Vec2(east, north);
            var place = nearby.Locate(point);
            var smooth = HillHeight(point) + conditions.Camber * Math.Max(0, -place.Outside);
            nodes[i] = new((float)smooth, (float)place.Outside, (float)HumpProfile(place), 0);
        }

        return new(column, row, nodes);
    }

    private double HillHeight(Vec2 point)
    {
        var local = start.ToLocal(point);
        var length = conditions.HillLength ?? DefaultHillLength;
        var waves = Wave(local.X, length) + CrossWaveShare * Wave(local.Y, CrossWaveStretch * length);
        return conditions.Hills * waves / double.Hypot(1, CrossWaveShare);
    }

    /// <param name="Nodes">
    /// By rows: the smooth height, the distance outside the road, and the hump's profile. Each varies smoothly, so a
    /// coarse grid still gives a sharp kerb.
    /// </param>
    private sealed record Tile(int Column, int Row, Vector4[] Nodes);
}
