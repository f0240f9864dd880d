using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>
/// The files of one drive: trace.csv as it goes, summary.json and report.html at its end. For one thread at a time.
/// </summary>
internal sealed class DriveOutput : IDisposable
{
    public const string TraceFile = "trace.csv";
    public const string SummaryFile = "summary.json";
    public const string ReportFile = "report.html";

    private readonly string folder;
    private readonly DriveHeader header;
    private readonly TraceWriter trace;
    private readonly ThinnedSeries series = new();
    private readonly ObstacleHistory obstacles = new();

    private DriveOutput(string folder, DriveHeader header, TraceWriter trace)
    {
        this.folder = folder;
        this.header = header;
        this.trace = trace;
        Stack = new(header.Course.MappedObstacles);
    }

    public StackRecord Stack { get; }

    /// <summary>Makes the folder if need be, and replaces an earlier drive's files in it.</summary>
    /// <exception cref="BadInputException">The folder cannot be written.</exception>
    public static DriveOutput Create(string folder, DriveHeader header)
    {
        if (string.IsNullOrWhiteSpace(folder))
        {
            throw new BadInputException("The name of the output folder is empty.");
        }

        if (File.Exists(folder))
        {
            throw new BadInputException(folder, "this is a file, and the drive's output needs a folder");
        }

        FileStream? file = null;
        try
        {
            Directory.CreateDirectory(folder);
            file = new FileStream(
                Path.Combine(folder, TraceFile),
                FileMode.Create,
                FileAccess.Write,
                FileShare.Read,
                bufferSize: 0
            );

            // A drive cut short must not leave an earlier drive's verdict beside its trace.
            File.Delete(Path.Combine(folder, SummaryFile));
            File.Delete(Path.Combine(folder, ReportFile));
            return new(folder, header, new TraceWriter(file, header.Origin));
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            file?.Dispose();
            throw Unwritable(folder, failure);
        }
    }

    /// <summary>Takes what the stack sees from its telemetry.</summary>
    public void Watch(TelemetryTap telemetry) =>
        telemetry.Published += (_, message) =>
        {
            if (message is DebugSnapshot snapshot)
            {
                Stack.See(snapshot);
            }
        };

    /// <summary>Call every 0.02 s of the drive, from zero.</summary>
    public void Add(in DriveSample sample)
    {
        trace.Add(sample);
        series.Add(sample);
        Stack.Add(sample);
    }

    /// <summary>Call a few times a second with every obstacle that exists, each under an index that it keeps.</summary>
    public void AddObstacles(double time, IEnumerable<(int Index, Vec2[] Outline)> present) =>
        obstacles.Add(time, present);

    /// <exception cref="BadInputException">A file could not be written, now or during the drive.</exception>
    public void Finish(DriveSummary summary, ShadowFindings? shadow = null)
    {
        trace.Dispose();
        try
        {
            File.WriteAllText(Path.Combine(folder, SummaryFile), summary.ToJson() + "\n");
            File.WriteAllText(
                Path.Combine(folder, ReportFile),
                ReportPage.Render(header, summary, series.ToArray(), obstacles, Stack, shadow)
            );
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw Unwritable(folder, failure);
        }

        if (trace.Failure is { } cutShort)
        {
            throw new BadInputException(
                Path.Combine(folder, TraceFile),
                $"the trace is incomplete: {cutShort.Message}"
            );
        }
    }

    /// <summary>
    /// In place of <see cref="Finish"/>, for a drive that is not worth keeping. Other files in the folder stay.
    /// </summary>
    public void Discard()
    {
        trace.Dispose();
        File.Delete(Path.Combine(folder, TraceFile));
        if (!Directory.EnumerateFileSystemEntries(folder).Any())
        {
            Directory.Delete(folder);
        }
    }

    public void Dispose() => trace.Dispose();

    private static BadInputException Unwritable(string folder, Exception cause) =>
        new(folder, $"cannot write the drive's output here: {cause.Message}");
}
