using Tiller.Protocols;

namespace Tiller.Recording.Formats;

/// <summary>
/// The valid fixes in NMEA text: one for each GGA or RMC sentence, timed by the receiver in seconds from its first
/// midnight.
/// </summary>
internal sealed class NmeaLog(string topic)
{
    private const double SecondsPerDay = 86_400;
    private readonly NmeaFramer framer = new();
    private double time;

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        var framer = new NmeaFramer();
        foreach (var value in head)
        {
            if (value != 0 && !framer.Push(value).IsEmpty)
            {
                return true;
            }
        }

        return false;
    }

    public static IEnumerable<Entry> Read(Stream stream, ReadContext context)
    {
        var log = new NmeaLog("");
        var buffer = new byte[1 << 14];
        for (var count = stream.Read(buffer); count > 0; count = stream.Read(buffer))
        {
            foreach (var fix in log.Add(buffer.AsSpan(0, count)))
            {
                yield return fix;
            }
        }

        if (log.framer.Dropped > 0)
        {
            context.Warn($"{log.framer.Dropped} sentences were cut short or failed their checksum, and were left out");
        }

        if (log.framer.InSentence)
        {
            context.WarnCutOff(stream.Position);
        }
    }

    public List<Entry> Add(ReadOnlySpan<byte> text)
    {
        List<Entry> fixes = [];
        foreach (var value in text)
        {
            // Passing over zeros reads a log that PowerShell has redirected into UTF-16.
            if (value != 0 && NmeaSentence.Parse(framer.Push(value)) is { Position: { } position } sentence)
            {
                var ofDay = sentence.TimeOfDay ?? time % SecondsPerDay;
                time = ofDay + SecondsPerDay * Math.Max(0, Math.Round((time - ofDay) / SecondsPerDay));
                fixes.Add(new FixEntry(topic, time, position.LatitudeDegrees, position.LongitudeDegrees));
            }
        }

        return fixes;
    }
}
