using System.Buffers;

namespace Tiller.Core.Messages;

/// <summary>
/// A scan: one turn of a LiDAR in the sensor's frame (x forward, y left, z up), one pooled array to a coordinate.
/// Whoever reads it last disposes of it; a scan that is merely dropped is collected as usual.
/// </summary>
internal sealed class Sweep(int capacity = 32768) : IStamped, IDisposable
{
    /// <summary>The capacity that an empty scan grows to first.</summary>
    private const int MinCapacity = 16;

    private float[] x = Rent(capacity);
    private float[] y = Rent(capacity);
    private float[] z = Rent(capacity);
    private float[] intensity = Rent(capacity);
    private float[] time = Rent(capacity);

    /// <summary>When the turn ended.</summary>
    public double CaptureTime { get; set; }

    public long Sequence { get; set; }

    /// <summary>When the packet that completed the turn arrived.</summary>
    public double ArrivalTime { get; set; }

    /// <summary>
    /// Bit i: the sensor scanned bearings from i to i + 1 sixty-fourths of a turn, anticlockwise from ahead. The rest
    /// is unknown, not free.
    /// </summary>
    public ulong ScannedSectors { get; set; } = ulong.MaxValue;

    public int Count { get; private set; }

    public Span<float> X => x.AsSpan(0, Count);

    public Span<float> Y => y.AsSpan(0, Count);

    public Span<float> Z => z.AsSpan(0, Count);

    public Span<float> Intensity => intensity.AsSpan(0, Count);

    /// <summary>When each point was measured, in seconds from <see cref="CaptureTime"/>: zero or less.</summary>
    public Span<float> TimeOffset => time.AsSpan(0, Count);

    public void Add(float pointX, float pointY, float pointZ, float pointIntensity = 0, float timeOffset = 0)
    {
        if (Count == x.Length)
        {
            Resize(Math.Max(MinCapacity, 2 * Count));
        }

        var i = Count;
        x[i] = pointX;
        y[i] = pointY;
        z[i] = pointZ;
        intensity[i] = pointIntensity;
        time[i] = timeOffset;
        Count = i + 1;
    }

    public void Dispose()
    {
        Count = 0;
        Resize(0);
    }

    private static float[] Rent(int length) => ArrayPool<float>.Shared.Rent(length);

    private void Resize(int length)
    {
        x = Move(x, length);
        y = Move(y, length);
        z = Move(z, length);
        intensity = Move(intensity, length);
        time = Move(time, length);
    }

    private float[] Move(float[] old, int length)
    {
        var moved = Rent(length);
        old.AsSpan(0, Count).CopyTo(moved);
        ArrayPool<float>.Shared.Return(old);
        return moved;
    }
}
