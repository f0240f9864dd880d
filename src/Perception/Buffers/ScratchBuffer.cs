using System.Numerics;
using System.Runtime.CompilerServices;

namespace Tiller.Perception.Buffers;

/// <summary>An array that is reused from scan to scan, so that nothing large is allocated once it has grown.</summary>
internal sealed class ScratchBuffer<T>
{
    private T[] items = [];
    private int count;

    public Span<T> Span
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(items, 0, count);
    }

    /// <summary>Sets the length. The contents are undefined.</summary>
    public Span<T> Resize(int length)
    {
        if (length > items.Length)
        {
            items = new T[BitOperations.RoundUpToPowerOf2((uint)length)];
        }

        count = length;
        return Span;
    }

    /// <summary>Shortens the buffer and keeps its contents.</summary>
    public Span<T> Truncate(int length)
    {
        count = Math.Min(count, length);
        return Span;
    }
}
