using System.Buffers;

namespace Tiller.Core.Messages;

/// <summary>
/// One turn of a LiDAR in the sensor's frame (x forward, y left, z up), one pooled array to a coordinate.
/// Whoever reads it last disposes of it; a sweep that is merely dropped is collected as usual.
/// </summary>
internal sealed class Sweep(int capacity = 32768) : IStamped, IDisposable
{
    private float[] x = Rent(capacity),
        y = Rent(capacity),
        z = Rent(capacity),
        intensity = Rent(capacity),
        time = Rent(capacity);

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
            Resize(Math.Max(16, 2 * Count));
        }

        var i = Count++;
        (x[i], y[i], z[i], intensity[i], time[i]) = (pointX, pointY, pointZ, pointIntensity, timeOffset);
    }

    public void Dispose()
    {
        Count = 0;
        Resize(0);
    }

    private static float[] Rent(int length) => ArrayPool<float>.Shared.Rent(length);

    private void Resize(int length) =>
        (x, y, z, intensity, time) = (
            Move(x, length),
            Move(y, length),
            Move(z, length),
            Move(intensity, length),
            Move(time, length)
        );

    private float[] Move(float[] old, int length)
    {
        var moved = Rent(length);
        old.AsSpan(0, Count).CopyTo(moved);
        ArrayPool<float>.Shared.Return(old);
        return moved;
    }
}
