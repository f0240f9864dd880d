using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Perception.Segmentation;

namespace Tiller.Recording.Analysis;

/// <summary>
/// A sweep from above, ahead at the top: grey ground, a colour for each cluster, white boxes, and a ring every 10 m.
/// </summary>
internal sealed class SweepPicture
{
    private const int Size = 1400;
    private const byte Ring = 1,
        Ground = 2,
        Stray = 3,
        Box = 4,
        FirstCluster = 5;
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
    private double reach;

    /// <param name="path">The PNG file.</param>
    /// <param name="sweep">The sweep that <paramref name="detector"/> saw last.</param>
    /// <param name="detector">Gives each point's label.</param>
    /// <param name="shapes">Drawn as boxes.</param>
    /// <param name="range">The most that the picture shows on each side, in metres.</param>
    public void Draw(string path, Sweep sweep, ScanSegmenter detector, List<Obstacle> shapes, double range)
    {
        // The first sweep sets the scale for all, so that the pictures play as a film.
        reach =
            reach > 0
                ? reach
                : Math.Clamp(
                    5
                        * Math.Ceiling(
                            shapes.Select(shape => shape.Box.Centre.Length + 1).DefaultIfEmpty(range).Max() / 5
                        ),
                    Math.Min(5, range),
                    range
                );
        Array.Clear(pixels);
        for (var radius = 10; radius < 1.5 * reach; radius += 10)
        {
            Outline([.. Enumerable.Range(0, 180).Select(i => Vec2.Toward(i * Math.Tau / 180) * radius)], Ring);
        }

        foreach (var ground in (bool[])[true, false])
        {
            for (var i = 0; i < sweep.Count; i++)
            {
                if (detector.IsGround[i] == ground)
                {
                    var label = detector.Labels[i];
                    Plot(
                        new(sweep.X[i], sweep.Y[i]),
                        ground ? Ground
                            : label < 0 ? Stray
                            : (byte)(FirstCluster + label % (Palette.Length - FirstCluster))
                    );
                }
            }
        }

        // Each box is drawn a little large, so that it does not hide the points it was fitted to.
        var margin = 8 * reach / Size;
        shapes.ForEach(shape =>
            Outline(
                (shape.Box with { Length = shape.Box.Length + margin, Width = shape.Box.Width + margin }).Corners(),
                Box
            )
        );
        Outline([new Vec2(2, 0) * margin, new Vec2(-1, 1) * margin, new Vec2(-1, -1) * margin], Box);
        using var file = File.Create(path);
        Png.Write(file, pixels, Size, Palette);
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
        var (column, row) = (Size / 2 * (1 - point.Y / reach), Size / 2 * (1 - point.X / reach));
        if (column is >= 0 and < Size && row is >= 0 and < Size)
        {
            pixels[(int)row * Size + (int)column] = colour;
        }
    }
}
