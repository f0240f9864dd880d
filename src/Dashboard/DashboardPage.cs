using System.Text;
using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Text;
using Tiller.Core.Timing;
using Tiller.Planning;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Dashboard;

/// <summary>
/// The page and its data; Web/types.js describes the same shapes. The stack only leaves its newest messages here.
/// Each viewer asks for a frame when it is ready for one, so a slow viewer misses frames and nothing queues.
/// </summary>
internal sealed class DashboardPage
{
    /// <summary>All viewers within this many seconds share one frame.</summary>
    private const double FramePeriod = 0.09;

    /// <summary>Every frame repeats the newest events, so their number is bounded.</summary>
    private const int MaxEvents = 100;

    /// <summary>A planner's candidate paths are thinned evenly to this many, to keep a frame small.</summary>
    private const int MaxCandidates = 60;

    private static readonly JsonSerializerOptions Json = new(OutputJson.Options(decimals: 3))
    {
        Converters = { OperatorServer.Json.Converters[0] },
    };

    private static readonly EmbeddedFiles Files = new(typeof(DashboardPage).Assembly);

    private readonly StackSetup setup;
    private readonly DriveHeader header;
    private readonly Func<StackStatus> status;
    private readonly EventJournal events;
    private readonly CloudView cloud;
    private readonly Lock frameLock = new();
    private readonly double origin;
    private volatile DebugSnapshot? snapshot;
    private (double At, byte[] Json) frame = (double.NegativeInfinity, []);

    public DashboardPage(StackSetup setup, DriveHeader header, Func<StackStatus> status, EventJournal events)
    {
        this.setup = setup;
        this.header = header;
        this.status = status;
        this.events = events;
        cloud = new(setup);
        origin = events.Now;
        setup.Telemetry!.Published += OnPublished;
    }

    public void MapOn(WebApplication app)
    {
        app.MapGet("/api/view/course", http => Send(http, "application/json", Course()));
        app.MapGet("/api/view/frame", http => Send(http, "application/json", Frame()));
        var files = Files.NamesIn("web/").Where(name => !name.StartsWith("web/report", StringComparison.Ordinal));
        foreach (var file in files)
        {
            var type = Path.GetExtension(file) switch
            {
                ".js" => "text/javascript",
                ".css" => "text/css",
                _ => "text/html",
            };
            var route = file == "web/dashboard.html" ? "/" : file["web".Length..];
            app.MapGet(route, http => Send(http, type, Encoding.UTF8.GetBytes(Files.Text(file))));
        }
    }

    private static Task Send(HttpContext http, string type, byte[] body)
    {
        http.Response.ContentType = $"{type}; charset=utf-8";
        http.Response.ContentLength = body.Length;
        http.Response.Headers.CacheControl = "no-store";

        // Forbids framing by another site, which would allow clickjacking of the controls.
        http.Response.Headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; frame-ancestors 'none'";
        return http.Response.Body.WriteAsync(body, http.RequestAborted).AsTask();
    }

    private void OnPublished(double time, object message)
    {
        if (message is LidarPackets packets)
        {
            cloud.Add(packets);
        }
        else if (message is DebugSnapshot newest)
        {
            snapshot = newest;
        }
    }

    private byte[] Course() =>
        JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                header.Name,
                Run = origin,
                Vehicle = CourseDrawing.Of(header.Vehicle),
                Course = CourseDrawing.Of(header.Course),
                Planners = PlannerCatalogue.Names(setup.Settings.Planning),
                Stages = setup.Table.Actors.Select(row => new
                {
                    row.Name,
                    row.Role,
                    row.Output.Limits?.Channel,
                }),
            },
            Json
        );

    private byte[] Frame()
    {
        lock (frameLock)
        {
            var now = MonotonicClock.SinceBoot.Now;
            if (now - frame.At >= FramePeriod)
            {
                frame = (now, JsonSerializer.SerializeToUtf8Bytes(Draw(snapshot, status()), Json));
            }

            return frame.Json;
        }
    }

    private object Draw(DebugSnapshot? seen, StackStatus now)
    {
        var ego = seen?.Ego;
        var map = seen?.Obstacles;
        var candidates = seen?.Plan?.Candidates ?? [];
        return new
        {
            Run = origin,
            Time = events.Now - origin,
            Status = now,
            Car = ego is null
                ? null
                : new
                {
                    ego.Pose.Position,
                    ego.Pose.Yaw,
                    ego.Steer,
                },
            Cloud = ego is null ? null : cloud.Newest(ego),
            Obstacles = (map?.Obstacles ?? []).Select(obstacle => new
            {
                obstacle.Id,
                obstacle.Outline,
                obstacle.Box.Centre,
                obstacle.Velocity,
                Moving = obstacle.IsMoving,
                Height = obstacle.Top,
            }),
            Blamed = ObstacleNote.Find(now.ObstacleId, map, header.Course.MappedObstacles),
            Candidates = candidates.Where((_, i) => i % (candidates.Count / MaxCandidates + 1) == 0),
            Path = (seen?.Plan?.Trajectory.Path.Points ?? [])
                .Where((_, i) => i % 2 == 0)
                .Select(point => point.Pose.Position),
            Events = events.Since(origin).TakeLast(MaxEvents),
        };
    }
}
