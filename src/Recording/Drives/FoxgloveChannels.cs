using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Sensors.Lidar;

namespace Tiller.Recording.Drives;

/// <summary>
/// The drive once more, in Foxglove's schemas as JSON, for people to look at. Replay reads none of it.
/// </summary>
internal sealed class FoxgloveChannels(McapWriter file, StackSetup setup)
{
    /// <summary>The whole cloud is in the packets already, so this copy is thinned to at most so many points.</summary>
    private const int MaxPoints = 6000;

    /// <summary>Only every so many points of the route and of a plan are drawn, to keep the file small.</summary>
    private const int RouteStride = 4;

    private const int PathStride = 2;

    /// <summary>Metres. A box that is thinner would not show.</summary>
    private const double MinBoxSide = 0.05;

    /// <summary>FLOAT32 among Foxglove's numeric types.</summary>
    private const int Float32Type = 7;

    private const ulong NanosecondsPerSecond = 1_000_000_000;
    private const string MapFrameId = "map";
    private const string CarFrameId = "base_link";
    private const string LidarFrameId = "lidar";

    private static readonly string[] PointFields = ["x", "y", "z", "intensity"];
    private static readonly Colour CarColour = new(0.2, 0.5, 1);
    private static readonly Colour MovingColour = new(1, 0.1, 0.1);
    private static readonly Colour StaticColour = new(1, 0.55, 0.1);

    private readonly LidarStage lidar = new(setup.Settings.Lidar, setup.Vehicle.Lidar);
    private readonly Dictionary<string, ushort> channels = [];
    private readonly Dictionary<string, JsonObject> schemas = [];

    /// <param name="time">Nanoseconds since the Unix epoch.</param>
    /// <param name="message">Anything that was recorded. Only LiDAR packets and snapshots are drawn.</param>
    public void Add(ulong time, object message)
    {
        if (message is LidarPackets packets && lidar.Process(packets) is { } sweep)
        {
            using (sweep)
            {
                WritePoints(time, sweep);
            }
        }
        else if (message is DebugSnapshot snapshot)
        {
            WriteRouteOnce(time);
            WritePose(time, snapshot.Ego.Pose);
            WritePath(time, snapshot);
            WriteBoxes(time, snapshot);
        }
    }

    private void WritePoints(ulong time, Sweep sweep)
    {
        var fields = PointFields.Select(
            (name, i) =>
                new
                {
                    name,
                    offset = sizeof(float) * i,
                    type = Float32Type,
                }
        );
        var cloud = new
        {
            timestamp = Timestamp(time),
            frame_id = LidarFrameId,
            pose = PoseOf(default),
            point_stride = sizeof(float) * PointFields.Length,
            fields,
            data = Downsample(sweep),
        };
        Write("/points", "PointCloud", time, cloud);
    }

    private void WriteRouteOnce(ulong time)
    {
        if (!channels.ContainsKey("/route") && setup.Course.Route is { } route)
        {
            var poses = route.Points.Where((_, i) => i % RouteStride == 0).Select(point => point.Pose);
            Write("/route", "PosesInFrame", time, Line(time, poses));
        }
    }

    private void WritePose(ulong time, Pose car)
    {
        var mount = setup.Vehicle.Lidar;
        var sensor = new Pose(mount.X, mount.Y, mount.Yaw);
        Write("/tf", "FrameTransform", time, Transform(time, MapFrameId, CarFrameId, car, 0));
        Write("/tf", "FrameTransform", time, Transform(time, CarFrameId, LidarFrameId, sensor, mount.Z));
        var pose = new
        {
            timestamp = Timestamp(time),
            frame_id = MapFrameId,
            pose = PoseOf(car),
        };
        Write("/pose", "PoseInFrame", time, pose);
    }

    private void WritePath(ulong time, DebugSnapshot snapshot)
    {
        var points = snapshot.Plan?.Trajectory.Path.Points ?? [];
        var poses = points.Where((_, i) => i % PathStride == 0).Select(point => point.Pose);
        Write("/path", "PosesInFrame", time, Line(time, poses.DefaultIfEmpty(snapshot.Ego.Pose)));
    }

    private void WriteBoxes(ulong time, DebugSnapshot snapshot)
    {
        // The car's own box goes first, so that there always is one to infer the schema from.
        var cubes = (snapshot.Obstacles?.Obstacles ?? [])
            .Select(each => Cube(each.Box, each.Bottom, each.Top, each.IsMoving ? MovingColour : StaticColour))
            .Prepend(Cube(setup.Vehicle.BodyAt(snapshot.Ego.Pose), 0, setup.Vehicle.Height, CarColour));
        object[] none = [];
        var entity = new
        {
            timestamp = Timestamp(time),
            frame_id = MapFrameId,
            id = "boxes",
            lifetime = new { sec = 0, nsec = 0 },
            frame_locked = false,
            metadata = none,
            arrows = none,
            cubes,
            spheres = none,
            cylinders = none,
            lines = none,
            triangles = none,
            texts = none,
            models = none,
        };
        Write("/boxes", "SceneUpdate", time, new { deletions = none, entities = new[] { entity } });
    }

    private static object Timestamp(ulong time) =>
        new { sec = time / NanosecondsPerSecond, nsec = time % NanosecondsPerSecond };

    private static object Transform(ulong time, string parent, string child, Pose pose, double z) =>
        new
        {
            timestamp = Timestamp(time),
            parent_frame_id = parent,
            child_frame_id = child,
            translation = Point(pose.Position, z),
            rotation = Quaternion(pose.Yaw),
        };

    private static object Line(ulong time, IEnumerable<Pose> poses) =>
        new
        {
            timestamp = Timestamp(time),
            frame_id = MapFrameId,
            poses = poses.Select(pose => PoseOf(pose)),
        };

    private static byte[] Downsample(Sweep sweep)
    {
        // An odd stride, so that it does not pick the same few lasers every time.
        var stride = (sweep.Count / MaxPoints + 1) | 1;
        var values = new float[PointFields.Length * ((sweep.Count + stride - 1) / stride)];
        for (int from = 0, to = 0; from < sweep.Count; from += stride, to += PointFields.Length)
        {
            values[to] = sweep.X[from];
            values[to + 1] = sweep.Y[from];
            values[to + 2] = sweep.Z[from];
            values[to + 3] = sweep.Intensity[from];
        }

        return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
    }

    private static object Cube(OrientedBox box, double bottom, double top, Colour colour)
    {
        var footprint = new Vec2(Math.Max(box.Length, MinBoxSide), Math.Max(box.Width, MinBoxSide));
        return new
        {
            pose = PoseOf(new(box.Centre, box.Yaw), (bottom + top) / 2),
            size = Point(footprint, Math.Max(top - bottom, MinBoxSide)),
            color = new
            {
                r = colour.Red,
                g = colour.Green,
                b = colour.Blue,
                a = colour.Opacity,
            },
        };
    }

    private static object PoseOf(Pose pose, double z = 0) =>
        new { position = Point(pose.Position, z), orientation = Quaternion(pose.Yaw) };

    private static object Point(Vec2 point, double z) =>
        new
        {
            x = Math.Round(point.X, 3),
            y = Math.Round(point.Y, 3),
            z = Math.Round(z, 3),
        };

    private static object Quaternion(double yaw) =>
        new
        {
            x = 0,
            y = 0,
            z = Math.Round(Math.Sin(yaw / 2), 5),
            w = Math.Round(Math.Cos(yaw / 2), 5),
        };

    /// <summary>
    /// Foxglove knows its schemas by name, and reads from the JSON Schema only the shape and which strings are bytes.
    /// </summary>
    private static JsonObject SchemaOf(JsonNode? sample, string key = "") =>
        sample switch
        {
            JsonObject fields => new()
            {
                ["type"] = "object",
                ["properties"] = new JsonObject(
                    fields.Select(field => KeyValuePair.Create(field.Key, (JsonNode?)SchemaOf(field.Value, field.Key)))
                ),
            },
            JsonArray items => new()
            {
                ["type"] = "array",
                ["items"] = SchemaOf(items.FirstOrDefault() ?? new JsonObject()),
            },
            _ when key == "data" => new() { ["type"] = "string", ["contentEncoding"] = "base64" },
            _ => new()
            {
                ["type"] = sample?.GetValueKind() switch
                {
                    JsonValueKind.String => "string",
                    JsonValueKind.Number => key is "sec" or "nsec" ? "integer" : "number",
                    _ => "boolean",
                },
            },
        };

    private void Write(string topic, string schema, ulong time, object message)
    {
        var json = JsonSerializer.SerializeToUtf8Bytes(message);
        if (!channels.TryGetValue(topic, out var channel))
        {
            var shape = schemas.GetValueOrDefault(schema) ?? SchemaOf(JsonNode.Parse(json));
            shape["title"] = $"foxglove.{schema}";
            schemas[schema] = shape;
            channel = file.AddChannel(topic, "json", ($"foxglove.{schema}", "jsonschema", shape.ToJsonString()));
            channels[topic] = channel;
        }

        file.Add(channel, time, json);
    }

    private sealed record Colour(double Red, double Green, double Blue, double Opacity = 0.5);
}
