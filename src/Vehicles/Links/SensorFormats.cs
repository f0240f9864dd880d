using Tiller.Core.Vehicles;
using Tiller.Protocols;

namespace Tiller.Vehicles.Links;

/// <summary>
/// Names the format of what arrives on a sensor's port, for the operator. The stages do the decoding. Null means that
/// the data does not belong on the port, and an empty name that it is only a part of a message.
/// </summary>
internal static class SensorFormats
{
    /// <summary>The CR LF after an NMEA sentence may arrive by itself.</summary>
    private const int LineEndLength = 2;

    private static ReadOnlySpan<byte> VelodyneBlockFlag => [0xFF, 0xEE];

    private static ReadOnlySpan<byte> PlanarMagic => "TLPS"u8;

    public static string? OfLidar(ReadOnlySpan<byte> packet)
    {
        if (packet.Length == VelodynePacket.Length && packet.StartsWith(VelodyneBlockFlag))
        {
            return OfVelodyne(product: packet[^1]);
        }

        return packet.StartsWith(PlanarMagic) ? "planar" : null;
    }

    /// <param name="text">The next bytes of the stream.</param>
    /// <param name="framer">Holds the unfinished sentence from one call to the next.</param>
    public static string? OfGps(ReadOnlySpan<byte> text, NmeaFramer framer)
    {
        string? format = null;
        foreach (var value in text)
        {
            if (framer.Push(value) is not { IsEmpty: false } body)
            {
                continue;
            }

            if (NmeaSentence.Parse(body) is { Kind: not NmeaKind.Gst } sentence)
            {
                format = sentence.Position is null ? "NMEA, NO FIX" : "NMEA, with a fix";
            }
            else
            {
                format ??= "";
            }
        }

        var isPartial = framer.InSentence || text.Length <= LineEndLength;
        return format ?? (isPartial ? "" : null);
    }

    private static string OfVelodyne(byte product)
    {
        var velodyne = VelodyneModel.All.FirstOrDefault(model => model.Product == product);
        return $"Velodyne, {velodyne?.Model.ToString() ?? "model unknown"}";
    }
}
