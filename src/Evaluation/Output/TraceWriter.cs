using System.Buffers;
using System.Globalization;
using System.Text;
using Tiller.Core.Geometry;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>Streams trace.csv in whole rows, so that a process killed at any moment leaves a readable file.</summary>
internal sealed class TraceWriter : IDisposable
{
    /// <summary>One second of the drive, which is the most that a killed process loses.</summary>
    private const int RowsPerWrite = 50;

    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\t\r\n");

    private readonly Stream file;
    private readonly Vec2 origin;
    private readonly StringBuilder pending = new("t,x,y,yaw,speed,steer,planner\n");
    private int rows;

    /// <param name="file">Unbuffered; closed with this writer.</param>
    /// <param name="origin">Added to every position.</param>
    public TraceWriter(Stream file, Vec2 origin)
    {
        this.file = file;
        this.origin = origin;
        Flush();
    }

    /// <summary>Why writing stopped. It is kept rather than thrown, because a full disk must not end a drive.</summary>
    public IOException? Failure { get; private set; }

    public void Add(in DriveSample sample)
    {
        var position = origin + sample.Pose.Position;
        pending.Append(CultureInfo.InvariantCulture, $"{sample.Time:F2},");
        ReadOnlySpan<double> values = [position.X, position.Y, sample.Pose.Yaw, sample.Speed, sample.Steer];
        foreach (var value in values)
        {
            pending.Append(CultureInfo.InvariantCulture, $"{Rounding.To(6, value):F6},");
        }

        pending.Append(AsText(sample.Planner)).Append('\n');
        rows++;
        if (rows % RowsPerWrite == 0)
        {
            Flush();
        }
    }

    public void Dispose()
    {
        Flush();
        file.Dispose();
    }

    /// <summary>A plug-in chooses its own name, and a spreadsheet runs a cell that begins like a formula.</summary>
    private static string AsText(string cell)
    {
        var text = cell.AsSpan().TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + cell : cell;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"")}\"" : text;
    }

    private void Flush()
    {
        try
        {
            if (Failure is null && pending.Length > 0)
            {
                file.Write(Encoding.UTF8.GetBytes(pending.ToString()));
            }
        }
        catch (IOException failure)
        {
            Failure = failure;
        }

        pending.Clear();
    }
}
