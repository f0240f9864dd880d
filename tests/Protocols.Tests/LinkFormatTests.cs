using System.Numerics;
using System.Text.Json;
using Tiller.Core.Messages;
using Tiller.Protocols.Morai;

namespace Tiller.Protocols.Tests;

public class LinkFormatTests
{
    private static readonly Func<byte[], object>[] Decoders =
    [
        bytes => MoraiCommand.Decode(bytes),
        bytes => MoraiStatus.Decode(bytes),
        bytes => MoraiImu.Decode(bytes, 0, 0),
        bytes => MoraiScene.DecodeLight(bytes),
        bytes => MoraiScene.DecodeCollisions(bytes),
        bytes => MoraiScene.DecodeObjects(bytes),
        bytes => Erp42Frame.Decode(bytes),
    ];

    [SharedFact]
    public void Every_command_encodes_to_its_bytes() => ForEach("ctrl_cmd", 5, (bytes, field) =>
        {
            var command = new MoraiCommand(
                Byte(field, "ctrl_mode"),
                Byte(field, "gear"),
                Byte(field, "cmd_type"),
                Number(field, "velocity_kmh"),
                Number(field, "acceleration_mps2"),
                Number(field, "accel_pedal"),
                Number(field, "brake_pedal"),
                Number(field, "steer_normalised"),
                bytes.Length == 59 ? Number(field, "rear_steer_normalised") : null
            );

            Assert.Equal(bytes, command.Encode());
            Assert.Equal(command, MoraiCommand.Decode(bytes));
        });

    [SharedFact]
    public void Every_status_decodes_to_its_fields() =>
        ForEach(
            "_status_",
            7,
            (bytes, field) =>
                Assert.Equal(
                    new MoraiStatus(
                        Byte(field, "ctrl_mode"),
                        Byte(field, "gear"),
                        Number(field, "signed_speed_kmh"),
                        Triple(field, "roll_pitch_yaw_deg"),
                        Number(field, "steer_deg")
                    )
                    {
                        Length = bytes.Length,
                        Throttle = Number(field, "accel_pedal"),
                        Brake = Number(field, "brake_pedal"),
                        Size = Triple(field, "size_m"),
                        Axles = new(
                            Number(field, "front_overhang_m"),
                            Number(field, "wheelbase_m"),
                            Number(field, "rear_overhang_m")
                        ),
                        Position = Triple(field, "position_m"),
                        AngularVelocity = field.TryGetProperty("angular_velocity_dps", out _)
                            ? Triple(field, "angular_velocity_dps")
                            : null,
                        LinkId = field.TryGetProperty("link_id", out var link) ? link.GetString() : "",
                    },
                    MoraiStatus.Decode(bytes)
                ),
            except: "traffic"
        );

    [SharedFact]
    public void Objects_lights_collisions_and_the_imu_decode_to_their_fields()
    {
        ForEach("object_info", 4, (bytes, field) =>
            Assert.Equal(
                field
                    .GetProperty("objects")
                    .EnumerateArray()
                    .Select(each => new MoraiObject(
                        Byte(each, "id"),
                        Byte(each, "type"),
                        Triple(each, "position_m"),
                        Number(each, "heading_deg"),
                        Triple(each, "size_m"),
                        Triple(each, "velocity_kmh")
                    )),
                MoraiScene.DecodeObjects(bytes)
            )
        );
        ForEach("traffic_light_status", 1, (bytes, field) =>
            Assert.Equal((field.GetProperty("id").GetString(), SignalColour.Green), MoraiScene.DecodeLight(bytes))
        );
        ForEach("collision", 2, (bytes, field) =>
            Assert.Equal(field.GetProperty("collision").GetBoolean() ? [31] : [], MoraiScene.DecodeCollisions(bytes))
        );
        ForEach("imu_", 2, (bytes, field) =>
        {
            var sample = MoraiImu.Decode(bytes, 0, 0);
            Assert.Equal(Number(field, "yaw_deg"), double.RadiansToDegrees(sample.TrueYaw.Value), 1e-9);
            Assert.Equal((0, 0, 0.15), (sample.Roll, sample.Pitch, sample.YawRate));
        });
    }

    [SharedFact]
    public void Erp42_frames_match_their_bytes() => ForEach("erp42", 4, (bytes, field) =>
        {
            var frame = new Erp42Frame(
                Byte(field, "auto") == 1,
                Byte(field, "estop") == 1,
                Byte(field, "gear"),
                (int)Number(field, "speed_raw"),
                (int)Number(field, "steer_raw"),
                Byte(field, "brake"),
                Byte(field, "alive"),
                bytes.Length == 18 ? (int)Number(field, "encoder") : 0
            );

            Assert.Equal(frame, Erp42Frame.Decode(bytes));
            Assert.Equal(bytes, bytes.Length == 18 ? frame.AsFeedback() : frame.AsCommand());
        });

    [SharedFact]
    public void A_datagram_is_taken_by_its_own_decoder_only_and_by_none_when_short_or_long() =>
        ForEach(
            "",
            33,
            (bytes, _) =>
            {
                var isForeign = bytes is [(byte)'#', (byte)'D', ..] or [(byte)'M' or (byte)'$' or 0xFF, ..];
                Assert.InRange(Decoders.Count(decode => decode(bytes) is not null), 0, isForeign ? 0 : 1);
                Assert.All(Decoders, decode =>
                    Assert.All(new[] { bytes[..^1], bytes[1..], [.. bytes, 0] }, other => Assert.Null(decode(other)))
                );
            },
            except: "padded"
        );

    [Fact]
    public void Damage_never_gives_a_value_that_is_not_finite()
    {
        var random = new Random(9);
        byte[][] samples =
        [
            new MoraiStatus(2, 4, 30, new(1, 2, 3), 4).Encode(),
            MoraiImu.Encode(new(0, 0, 0.1, -0.05, 2, 0.3)),
            MoraiScene.EncodeLight("A", SignalColour.Red),
        ];
        Assert.Equal(2, MoraiImu.Decode(samples[1], 0, 0).TrueYaw.Value, 1e-12);
        Assert.Equal(-0.05, MoraiImu.Decode(samples[1], 0, 0).Pitch, 1e-12);
        for (var trial = 0; trial < 5000; trial++)
        {
            var bytes = samples[trial % 3].ToArray();
            bytes.AsSpan(random.Next(bytes.Length - 4), 4).Fill(trial % 2 == 0 ? (byte)0xFF : (byte)random.Next(256));

            Assert.All(Decoders, decode => Assert.True(
                    decode(bytes) switch
                    {
                        MoraiStatus status => float.IsFinite(
                            status.SpeedKmh + status.SteerDegrees + status.AttitudeDegrees.Z
                        ),
                        ImuSample imu => double.IsFinite(imu.Roll + imu.Pitch + (imu.TrueYaw ?? 0) + imu.YawRate),
                        _ => true,
                    }
                ));
        }
    }

    [Fact]
    public void The_framer_resynchronises_after_noise_and_lost_bytes()
    {
        var frames = Enumerable
            .Range(0, 4)
            .Select(i => new Erp42Frame(true, false, 0, 13, 0x0A0D / 2, 1, (byte)(10 + i), Encoder: 0x0A0D))
            .ToList();
        byte[] stream =
        [
            .. "\r\nSTX"u8,
            .. frames[0].AsFeedback(),
            .. frames[1].AsFeedback()[..11],
            .. frames[2].AsFeedback(),
            0,
            .. frames[3].AsFeedback(),
        ];
        var framer = new Erp42Framer(Erp42Frame.FeedbackLength);

        Assert.Equal([frames[0], frames[2], frames[3]], stream.Select(framer.Push).OfType<Erp42Frame>().ToList());
        Assert.Equal(17, framer.Skipped);
    }

    private static void ForEach(string part, int count, Action<byte[], JsonElement> check, string except = "?")
    {
        var packets = JsonDocument
            .Parse(File.ReadAllText(SharedData.At("data/morai-packets.json")))
            .RootElement.GetProperty("packets")
            .EnumerateArray()
            .Where(packet =>
            {
                var name = packet.GetProperty("name").GetString();
                return name.Contains(part, StringComparison.Ordinal)
                    && !name.Contains(except, StringComparison.Ordinal);
            })
            .ToList();
        Assert.True(packets.Count >= count, $"only {packets.Count} vectors");
        Assert.All(packets, packet =>
            check(Convert.FromHexString(packet.GetProperty("hex").GetString()), packet.GetProperty("fields"))
        );
    }

    private static float Number(JsonElement field, string name) => field.GetProperty(name).GetSingle();

    private static byte Byte(JsonElement field, string name) => field.GetProperty(name).GetByte();

    private static Vector3 Triple(JsonElement field, string name) =>
        new([.. field.GetProperty(name).EnumerateArray().Select(value => value.GetSingle())]);
}
