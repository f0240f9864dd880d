using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using Tiller.Core.Text;
using Tiller.Runtime.Telemetry;

namespace Tiller.Evaluation.Output;

/// <summary>
/// Fills Web/report.html with a drive's data, the style sheet and the scripts, so that it needs no other file.
/// </summary>
internal static partial class ReportPage
{
    private const int CentimetreDecimals = 2;

    private static readonly JsonSerializerOptions Json = OutputJson.Options(decimals: 3);

    public static string Render(
        DriveHeader header,
        DriveSummary summary,
        DriveSample[] samples,
        ObstacleHistory obstacles,
        StackRecord stack,
        ShadowFindings? shadow
    )
    {
        var drive = new
        {
            header.Origin,
            Vehicle = CourseDrawing.Of(header.Vehicle),
            Course = CourseDrawing.Of(header.Course),
            Summary = summary,
            Series = Columns(samples),
            Obstacles = obstacles.Tracks,
            ObstaclesUntil = obstacles.FullAt,
            Seen = Indexed(stack.Seen.Frames),
            Incidents = shadow?.Incidents ?? stack.Slowings,
            MaxIncidents = Incident.MaxListed,
            Shadow = shadow is null
                ? null
                : new
                {
                    shadow.Scans,
                    shadow.HardBrakes,
                    shadow.Swerves,
                    Steer = samples.Select(s => s.Shadow?.Steer),
                    Braking = samples.Select(s => s.Shadow?.Braking),
                    PersonBraking = samples.Select(s => s.Shadow?.PersonBraking),
                },
        };

        string Fill(Match slot) =>
            slot.Groups[1].Value switch
            {
                "name" => WebUtility.HtmlEncode(header.Name),
                "style" => Resource("tiller.css"),
                "drive" => JsonSerializer.Serialize(drive, Json),
                "modules" => ImportMap("report.js"),
                var unknown => throw new InvalidOperationException($"report.html has an unknown slot, {unknown}."),
            };

        // One pass, so that a name which looks like a slot is not filled in turn.
        return Slot().Replace(Resource("report.html"), Fill);
    }

    /// <summary>Each obstacle is written once, as a row of numbers, and the frames give its index.</summary>
    private static object Indexed(IReadOnlyList<PerceptionFrame> frames)
    {
        var indices = new Dictionary<ObstacleNote, int>(ReferenceEqualityComparer.Instance);
        List<double[]> rows = [];
        foreach (var frame in frames)
        {
            foreach (var note in frame.Obstacles.Where(note => indices.TryAdd(note, indices.Count)))
            {
                var corners = note.Outline.SelectMany(corner => (double[])[corner.X, corner.Y]);
                double[] row = [note.Height, note.Velocity.X, note.Velocity.Y, .. corners];
                rows.Add(Array.ConvertAll(row, number => Math.Round(number, CentimetreDecimals)));
            }
        }

        return new
        {
            Obstacles = rows,
            Frames = frames.Select(frame => new
            {
                frame.Time,
                Obstacles = frame.Obstacles.Select(note => indices[note]),
                frame.Path,
                frame.Blamed,
            }),
        };
    }

    private static object Columns(DriveSample[] samples) =>
        new
        {
            Time = samples.Select(s => s.Time),
            Position = samples.Select(s => s.Pose.Position),
            Yaw = samples.Select(s => s.Pose.Yaw),
            Speed = samples.Select(s => s.Speed),
            TargetSpeed = samples.Select(s => s.TargetSpeed),
            Steer = samples.Select(s => s.Steer),
            Error = samples.Select(s => s.Error),
            Clearance = samples.Select(s => s.Clearance),
            States = samples
                .Select(s => new
                {
                    s.Time,
                    s.Planner,
                    s.Behaviour,
                    s.Reason,
                })
                .Where((_, i) => i == 0 || State(samples[i]) != State(samples[i - 1])),
        };

    private static (string, string?, string?) State(in DriveSample sample) =>
        (sample.Planner, sample.Behaviour, sample.Reason);

    /// <summary>
    /// A module and all that it imports, as data URLs, so that each keeps its own scope with no bundler.
    /// A data URL has no folder to be relative to, so "./view.js" becomes the bare name "view.js".
    /// </summary>
    private static string ImportMap(string entry)
    {
        var imports = new SortedDictionary<string, string>(StringComparer.Ordinal);
        var wanted = new Queue<string>([entry]);
        while (wanted.TryDequeue(out var name))
        {
            if (!imports.ContainsKey(name))
            {
                var source = RelativeImport()
                    .Replace(Resource(name), import =>
                    {
                        wanted.Enqueue(import.Groups[1].Value);
                        return $"from \"{import.Groups[1].Value}\";";
                    });
                imports[name] =
                    "data:text/javascript;charset=utf-8;base64,"
                    + Convert.ToBase64String(Encoding.UTF8.GetBytes(source));
            }
        }

        return JsonSerializer.Serialize(new { imports });
    }

    private static string Resource(string name) => new EmbeddedFiles(typeof(ReportPage).Assembly).Text($"web/{name}");

    [GeneratedRegex(@"\{\{(\w+)\}\}")]
    private static partial Regex Slot();

    [GeneratedRegex("""from "\./([\w-]+\.js)";""")]
    private static partial Regex RelativeImport();
}
