using Tiller.Core.Messages;

namespace Tiller.Control.Learning;

/// <summary>The latest values of one signal, one for each tick, through an optional first-order lag.</summary>
/// <param name="lag">The time constant, in seconds.</param>
internal sealed class History(double lag = 0)
{
    /// <summary>In ticks: more than the longest delay and the longest window together. A power of two.</summary>
    private const int Capacity = 128;

    private readonly double[] values = new double[Capacity];
    private readonly double lagGain = 1 - Math.Exp(-Tick.Period / lag);
    private int newest;

    /// <summary>How many values in a row are known.</summary>
    public int Count { get; private set; }

    public double this[int ticksAgo] => values[(newest - ticksAgo) & (Capacity - 1)];

    public static int TicksIn(double seconds) => (int)Math.Round(seconds / Tick.Period);

    public void Add(double value)
    {
        var lagged = Count == 0 ? value : double.Lerp(this[0], value, lagGain);
        newest = (newest + 1) & (Capacity - 1);
        values[newest] = lagged;
        Count = Math.Min(Count + 1, Capacity);
    }

    public void Clear() => Count = 0;

    /// <summary>Over a window of so many ticks, whose newest value is <paramref name="ticksAgo"/> old.</summary>
    public double Mean(int ticksAgo, int ticks)
    {
        var sum = 0.0;
        for (var i = 0; i < ticks; i++)
        {
            sum += this[ticksAgo + i];
        }

        return sum / ticks;
    }

    /// <summary>The largest less the smallest of so many of the newest values.</summary>
    public double Range(int ticks)
    {
        var lowest = this[0];
        var highest = this[0];
        for (var i = 1; i < ticks; i++)
        {
            lowest = Math.Min(lowest, this[i]);
            highest = Math.Max(highest, this[i]);
        }

        return highest - lowest;
    }
}
