using System.Numerics;
using System.Text.Json;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Sensors.Lidar;

namespace Tiller.Sensors.Tests;

public class MoraiVectorTests
{
    [SharedTheory]
    [InlineData("gps_gga")]
    [InlineData("gps_rmc")]
    [InlineData("gps_gga_blackout")]
    [InlineData("gps_rmc_blackout")]
    public void A_gps_datagram_gives_its_position_unless_that_is_a_valid_looking_zero(string name)
    {
        var (bytes, fields) = Vector(name);

        var position = NmeaSentence.Parse(bytes.AsSpan(1, Array.IndexOf(bytes, (byte)'*') - 1))?.Position;

        Assert.Equal(fields.GetProperty("usable").GetBoolean(), position is not null);
        var (latitude, longitude, _) = position.GetValueOrDefault();
        Assert.Equal(fields.GetProperty("latitude_deg").GetDouble(), latitude, 1e-8);
        Assert.Equal(fields.GetProperty("longitude_deg").GetDouble(), longitude, 1e-8);
    }

    [SharedFact]
    public void A_lidar_datagram_gives_its_points()
    {
        var (bytes, fields) = Vector("vlp16_1206");
        using var sweep = new Sweep();
        Assert.True(Firings.TryRead(bytes, out var firings));
        var decoder = new VelodyneDecoder(VelodyneModel.Vlp16);
        for (var firing = 0; firing <= firings.Last; firing++)
        {
            decoder.Decode(firings, firing, 0, sweep);
        }

        var expected = fields.GetProperty("points").EnumerateArray().ToList();
        Assert.Equal(expected.Count, sweep.Count);
        for (var i = 0; i < sweep.Count; i++)
        {
            // The vector has all beams fire at once, from one point. A real head turns by up to 0.13° among its 16.
            var xyz = expected[i].GetProperty("xyz_forward_left_up_m").Deserialize<float[]>();
            Assert.InRange(
                Vector3.Distance(new(xyz), new(sweep.X[i], sweep.Y[i], sweep.Z[i])),
                0,
                0.012 + 0.0023 * new Vector3(xyz).Length()
            );
        }
    }

    private static (byte[] Bytes, JsonElement Fields) Vector(string name)
    {
        var packet = JsonDocument
            .Parse(File.ReadAllText(SharedData.At("data/morai-packets.json")))
            .RootElement.GetProperty("packets")
            .EnumerateArray()
            .Single(each => each.GetProperty("name").GetString() == name);
        return (Convert.FromHexString(packet.GetProperty("hex").GetString()), packet.GetProperty("fields"));
    }
}
