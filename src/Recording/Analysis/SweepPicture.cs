using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Segmentation;

namespace Tiller.Recording.Analysis;

/// <summary>
/// A scan from above, ahead at the top: grey ground, a colour for each cluster, white boxes, and a ring every 10 m.
/// </summary>
internal sealed class SweepPicture
{
    /// <summary>Pixels along a side.</summary>
    private const int Size = 1400;

    /// <summary>Metres between the range rings.</summary>
    private const int RingSpacing = 10;

    /// <summary>A ring is drawn as a polygon with a corner every 2°.</summary>
    private const int RingCorners = 180;

    /// <summary>Rings go on to this multiple of the half width: a little over √2, to fill the corners.</summary>
    private const double RingReach = 1.5;

    /// <summary>The picture's half width is a multiple of this many metres.</summary>
    private const double ScaleStep = 5;

    /// <summary>Metres that are shown beyond the centre of the furthest box, at least.</summary>
    private const double Border = 1;

    /// <summary>
    /// Pixels added to a box's length and width, so that it does not hide the points it was fitted to.
    /// </summary>
    private const int BoxPadding = 4;

    // Indices into the palette.
    private const byte Ring = 1;
    private const byte Ground = 2;
    private const byte Stray = 3;
    private const byte Box = 4;
    private const byte FirstCluster = 5;
    private static readonly int[] Palette =
    [
        0x11151C,
        0x27303F,
        0x566070,
        0x8A6D5A,
        0xFFFFFF,
        0xFF6B6B,
        0xFFB347,
        0xF5E663,
        0x7BE07B,
        0x4DD9D0,
        0x5AA9FF,
        0xB48CFF,
        0xFF8AD8,
    ];

    private readonly byte[] pixels = new byte[Size * Size];

    /// <summary>Metres from the centre to an edge. Zero until the first scan is drawn.</summary>
    private double reach;

    /// <param name="path">The PNG file.</param>
    /// <param name="sweep">The scan that <paramref name="detector"/> saw last.</param>
    /// <param name="detector">Gives each point's label.</param>
    /// <param name="shapes">Drawn as boxes.</param>
    /// <param name="range">The most that the picture shows on each side, in metres.</param>
    public void Draw(string path, Sweep sweep, ScanSegmenter detector, List<Obstacle> shapes, double range)
    {
        // The first scan sets the scale for all, so that the pictures play as a film.
        if (reach == 0)
        {
            reach = ReachFor(shapes, range);
        }

        Array.Clear(pixels);
        DrawRings();
        DrawPoints(sweep, detector);
        var padding = 2 * BoxPadding * reach / Size;
        foreach (var shape in shapes)
        {
            var padded = shape.Box with { Length = shape.Box.Length + padding, Width = shape.Box.Width + padding };
            Outline(padded.Corners(), Box);
        }

        Vec2[] sensorArrow = [new Vec2(2, 0) * padding, new Vec2(-1, 1) * padding, new Vec2(-1, -1) * padding];
        Outline(sensorArrow, Box);
        using var file = File.Create(path);
        Png.Write(file, pixels, Size, Palette);
    }

    private static double ReachFor(List<Obstacle> shapes, double range)
    {
        var needed = shapes.Select(shape => shape.Box.Centre.Length + Border).DefaultIfEmpty(range).Max();
        return Math.Clamp(ScaleStep * Math.Ceiling(needed / ScaleStep), Math.Min(ScaleStep, range), range);
    }

    private static byte ColourOf(int label) =>
        label < 0 ? Stray : (byte)(FirstCluster + label % (Palette.Length - FirstCluster));

    private void DrawRings()
    {
        for (var radius = RingSpacing; radius < RingReach * reach; radius += RingSpacing)
        {
            var corners = Enumerable
                .Range(0, RingCorners)
                .Select(i => Vec2.Toward(i * Math.Tau / RingCorners) * radius);
            Outline([.. corners], Ring);
        }
    }

    /// <summary>The ground goes first, so that it never hides an obstacle.</summary>
    private void DrawPoints(Sweep sweep, ScanSegmenter detector)
    {
        for (var i = 0; i < sweep.Count; i++)
        {
            if (detector.IsGround[i])
            {
                Plot(new(sweep.X[i], sweep.Y[i]), Ground);
            }
        }

        for (var i = 0; i < sweep.Count; i++)
        {
            if (!detector.IsGround[i])
            {
                Plot(new(sweep.X[i], sweep.Y[i]), ColourOf(detector.Labels[i]));
            }
        }
    }

    private void Outline(Vec2[] corners, byte colour)
    {
        for (var i = 0; i < corners.Length; i++)
        {
            var (a, b) = Polygon.Edge(corners, i);
            var steps = 1 + (int)(a.DistanceTo(b) * Size / reach);
            for (var step = 0; step < steps; step++)
            {
                Plot(Vec2.Lerp(a, b, (double)step / steps), colour);
            }
        }
    }

    private void Plot(Vec2 point, byte colour)
    {
        var column = Size / 2 * (1 - point.Y / reach);
        var row = Size / 2 * (1 - point.X / reach);
        if (column is >= 0 and < Size && row is >= 0 and < Size)
        {
            pixels[(int)row * Size + (int)column] = colour;
        }
    }
}
