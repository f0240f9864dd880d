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

    private const string Map = "map",
        Car = "base_link",
        Lidar = "lidar";

    private readonly LidarStage lidar = new(setup.Settings.Lidar, setup.Vehicle.Lidar);
    private readonly Dictionary<string, ushort> channels = [];
    private readonly Dictionary<string, JsonObject> schemas = [];

    public void Add(ulong time, object thing)
    {
        var timestamp = new { sec = time / 1_000_000_000, nsec = time % 1_000_000_000 };
        if (thing is LidarPackets packets && lidar.Process(packets) is { } sweep)
        {
            using (sweep)
            {
                var fields = "x y z intensity"
                    .Split(' ')
                    .Select(
                        (name, i) =>
                            new
                            {
                                name,
                                offset = 4 * i,
                                type = 7,
                            }
                    );
                Write(
                    "/points",
                    "PointCloud",
                    time,
                    new
                    {
                        timestamp,
                        frame_id = Lidar,
                        pose = PoseOf(default),
                        point_stride = 16,
                        fields,
                        data = Thinned(sweep),
                    }
                );
            }
        }

        if (thing is not DebugSnapshot glimpse)
        {
            return;
        }

        var mount = setup.Vehicle.Lidar;
        object Transform(string parent, string child, Pose pose, double z) =>
            new
            {
                timestamp,
                parent_frame_id = parent,
                child_frame_id = child,
                translation = Point(pose.Position, z),
                rotation = Turn(pose.Yaw),
            };
        object Line(IEnumerable<Pose> poses) =>
            new
            {
                timestamp,
                frame_id = Map,
                poses = poses.Select(pose => PoseOf(pose)),
            };
        if (!channels.ContainsKey("/route") && setup.Course.Route is { } route)
        {
            Write(
                "/route",
                "PosesInFrame",
                time,
                Line(route.Points.Where((_, i) => i % 4 == 0).Select(point => point.Pose))
            );
        }

        Write("/tf", "FrameTransform", time, Transform(Map, Car, glimpse.Ego.Pose, 0));
        Write("/tf", "FrameTransform", time, Transform(Car, Lidar, new(mount.X, mount.Y, mount.Yaw), mount.Z));
        Write(
            "/pose",
            "PoseInFrame",
            time,
            new
            {
                timestamp,
                frame_id = Map,
                pose = PoseOf(glimpse.Ego.Pose),
            }
        );
        Write(
            "/path",
            "PosesInFrame",
            time,
            Line(
                (glimpse.Plan?.Trajectory.Path.Points ?? [])
                    .Where((_, i) => i % 2 == 0)
                    .Select(point => point.Pose)
                    .DefaultIfEmpty(glimpse.Ego.Pose)
            )
        );

        // The car's own box goes first, so that there always is one to tell the schema by.
        var cubes = (glimpse.Obstacles?.Obstacles ?? [])
            .Select(each => Cube(each.Box, each.Bottom, each.Top, 1, each.IsMoving ? 0.1 : 0.55, 0.1))
            .Prepend(Cube(setup.Vehicle.BodyAt(glimpse.Ego.Pose), 0, setup.Vehicle.Height, 0.2, 0.5, 1));
        object[] none = [];
        var entity = new
        {
            timestamp,
            frame_id = Map,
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

    private static byte[] Thinned(Sweep sweep)
    {
        // An odd stride, so that it does not pick the same few lasers every time.
        var stride = (sweep.Count / MaxPoints + 1) | 1;
        var values = new float[4 * ((sweep.Count + stride - 1) / stride)];
        for (int from = 0, to = 0; from < sweep.Count; from += stride, to += 4)
        {
            (values[to], values[to + 1], values[to + 2], values[to + 3]) = (
                sweep.X[from],
                sweep.Y[from],
                sweep.Z[from],
                sweep.Intensity[from]
            );
        }

        return MemoryMarshal.AsBytes(values.AsSpan()).ToArray();
    }

    private static object Cube(OrientedBox box, double bottom, double top, double r, double g, double b) =>
        new
        {
            pose = PoseOf(new(box.Centre, box.Yaw), (bottom + top) / 2),
            size = Point(new(Math.Max(box.Length, 0.05), Math.Max(box.Width, 0.05)), Math.Max(top - bottom, 0.05)),
            color = new
            {
                r,
                g,
                b,
                a = 0.5,
            },
        };

    private static object PoseOf(Pose pose, double z = 0) =>
        new { position = Point(pose.Position, z), orientation = Turn(pose.Yaw) };

    private static object Point(Vec2 point, double z) =>
        new
        {
            x = Math.Round(point.X, 3),
            y = Math.Round(point.Y, 3),
            z = Math.Round(z, 3),
        };

    private static object Turn(double yaw) =>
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
            var shape = schemas[schema] = schemas.GetValueOrDefault(schema) ?? SchemaOf(JsonNode.Parse(json));
            shape["title"] = $"foxglove.{schema}";
            channel = channels[topic] = file.AddChannel(
                topic,
                "json",
                ($"foxglove.{schema}", "jsonschema", shape.ToJsonString())
            );
        }

        file.Add(channel, time, json);
    }
}
