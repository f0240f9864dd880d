using Tiller.Core;
using Tiller.Core.Messages;

namespace Tiller.Recording.Formats;

/// <summary>What every reader of a recording shares: its limits, and its warnings and errors.</summary>
/// <param name="name">The file as the user named it.</param>
/// <param name="warn">Takes warnings that already name the file.</param>
internal sealed class ReadContext(string name, Action<string> warn)
{
    /// <summary>The most that one record, message or chunk may hold, compressed or not.</summary>
    public const int MaxRecordBytes = 256 << 20;

    public const int MaxPointsPerSweep = 10_000_000;

    private bool warnedOnce;

    public string Name => name;

    /// <summary>Readers skip, without decoding, what is not wanted.</summary>
    public Content Wanted { get; init; } = Content.All;

    /// <summary>
    /// A ROS message takes its header's stamp if that is on the recorder's clock, and a cloud that has a time for each
    /// point takes its last point's. Otherwise a message has the time at which it was recorded.
    /// </summary>
    public bool PrefersSensorTimes { get; init; }

    /// <summary>Points that were dropped because a coordinate was not finite.</summary>
    public long NonFinitePoints { get; private set; }

    /// <summary>The same options, for another file.</summary>
    public ReadContext For(string file) => new(file, warn) { Wanted = Wanted, PrefersSensorTimes = PrefersSensorTimes };

    public void Warn(string text) => warn($"{name}: {text}");

    /// <summary>For what may be said of many records: only the first such warning is given.</summary>
    public void WarnOnce(string text)
    {
        if (!warnedOnce)
        {
            warnedOnce = true;
            Warn(text);
        }
    }

    public void WarnCutOff(long offset) => Warn($"it is cut off at byte {offset}; what comes before that was read");

    public BadInputException Fault(long offset, string cause) => new(name, $"byte {offset}", cause);

    /// <summary>Refuses a length field before anything is allocated for it.</summary>
    public int Checked(ulong length, long offset, string what, int limit = MaxRecordBytes) =>
        length <= (ulong)limit ? (int)length : throw Fault(offset, $"{what} is {length}, past the limit of {limit}");

    public void AddIfFinite(Sweep sweep, float x, float y, float z, float intensity, float timeOffset = 0)
    {
        if (float.IsFinite(x) && float.IsFinite(y) && float.IsFinite(z))
        {
            sweep.Add(x, y, z, float.IsFinite(intensity) ? intensity : 0, timeOffset);
        }
        else
        {
            NonFinitePoints++;
        }
    }
}
