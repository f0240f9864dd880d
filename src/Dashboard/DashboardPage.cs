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

    private const int MaxEvents = 100,
        MaxCandidates = 60;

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
    private readonly Lock drawing = new();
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
        setup.Telemetry!.Published += (_, thing) =>
        {
            if (thing is LidarPackets packets)
            {
                cloud.Add(packets);
            }

            snapshot = thing as DebugSnapshot ?? snapshot;
        };
    }

    public void MapOn(WebApplication app)
    {
        app.MapGet("/api/view/course", http => Send(http, "application/json", Course()));
        app.MapGet("/api/view/frame", http => Send(http, "application/json", Frame()));
        foreach (
            var file in Files.NamesIn("web/").Where(name => !name.StartsWith("web/report", StringComparison.Ordinal))
        )
        {
            var type = Path.GetExtension(file) switch
            {
                ".js" => "text/javascript",
                ".css" => "text/css",
                _ => "text/html",
            };
            app.MapGet(file == "web/dashboard.html" ? "/" : file["web".Length..], http =>
                Send(http, type, System.Text.Encoding.UTF8.GetBytes(Files.Text(file)))
            );
        }
    }

    private static Task Send(HttpContext http, string type, byte[] body)
    {
        (http.Response.ContentType, http.Response.ContentLength, http.Response.Headers.CacheControl) = (
            $"{type}; charset=utf-8",
            body.Length,
            "no-store"
        );

        // In another site's frame, a click could be steered onto the controls.
        http.Response.Headers.ContentSecurityPolicy = "default-src 'self'; img-src data:; frame-ancestors 'none'";
        return http.Response.Body.WriteAsync(body, http.RequestAborted).AsTask();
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
        lock (drawing)
        {
            var now = MonotonicClock.SinceBoot.Now;
            return (
                frame =
                    now - frame.At < FramePeriod
                        ? frame
                        : (now, JsonSerializer.SerializeToUtf8Bytes(Draw(snapshot, status()), Json))
            ).Json;
        }
    }

    private object Draw(DebugSnapshot? seen, StackStatus now)
    {
        var (ego, candidates) = (seen?.Ego, seen?.Plan?.Candidates ?? []);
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
            Obstacles = (seen?.Obstacles?.Obstacles ?? []).Select(thing => new
            {
                thing.Id,
                thing.Outline,
                thing.Box.Centre,
                thing.Velocity,
                Moving = thing.IsMoving,
            }),
            Candidates = candidates.Where((_, i) => i % (candidates.Count / MaxCandidates + 1) == 0),
            Path = (seen?.Plan?.Trajectory.Path.Points ?? [])
                .Where((_, i) => i % 2 == 0)
                .Select(point => point.Pose.Position),
            Events = events.Since(origin).TakeLast(MaxEvents),
        };
    }
}
