using Tiller.Core;
using Tiller.Core.Geometry;
using Tiller.Recording.Formats.Mcap;

namespace Tiller.Recording.Formats.Ros;

/// <summary>
/// Turns ROS messages into entries. By default they take the time at which they were recorded, because header
/// stamps may be on each sensor's own clock: in one file, uptime on one topic and the date on another.
/// </summary>
internal sealed class RosDecoder(ReadContext context, DamageCounter damage)
{
    private const int VelodynePacketBytes = 1206;

    /// <summary>The numbers in the 3 by 3 covariance of a vector.</summary>
    private const int VectorCovarianceLength = 9;

    /// <summary>The numbers in the 6 by 6 covariance of a pose or a twist.</summary>
    private const int PoseCovarianceLength = 36;

    /// <summary>A stamp that is further than this many seconds from its recording is on another clock.</summary>
    private const double MaxLatency = 1;

    private static ReadOnlySpan<byte> ZstdMagic => [0x28, 0xB5, 0x2F, 0xFD];

    public static double Seconds(ulong nanoseconds) => nanoseconds / 1_000_000_000 + nanoseconds % 1_000_000_000 * 1e-9;

    /// <summary>A damaged message is counted, and gives nothing.</summary>
    /// <param name="place">Where the message is, such as ("byte", 4117).</param>
    public IReadOnlyList<Entry> Decode(
        RosTopic topic,
        double time,
        ReadOnlySpan<byte> bytes,
        (string Unit, long Number) place
    )
    {
        try
        {
            if (topic.Cdr && bytes.StartsWith(ZstdMagic))
            {
                throw new NotSupportedException(
                    "its messages are compressed one by one; write it without compression with `ros2 bag convert`"
                );
            }

            var message = new MessageCursor(bytes, topic.Cdr);
            var stamp = message.Header();
            var usesStamp = context.PrefersSensorTimes && Math.Abs(stamp - time) < MaxLatency;
            time = usesStamp ? stamp : time;
            return topic.Type switch
            {
                RosType.PointCloud2 => [Cloud(message, topic.Name, time, usesStamp)],
                RosType.LaserScan =>
                [
                    new CloudEntry(topic.Name, time, RosClouds.LaserScan(message, time, context), Planar: true),
                ],
                RosType.VelodyneScan => Packets(message, topic.Name, time),
                RosType.NavSatFix => Fix(message, topic.Name, time) is { } fix ? [fix] : [],
                RosType.Imu => [Imu(message, topic.Name, time)],
                _ => [Odometry(message, topic.Name, time)],
            };
        }
        catch (InvalidDataException error)
        {
            damage.Add($"{place.Unit} {place.Number}, a {topic.Type} message", error.Message);
            return [];
        }
        catch (NotSupportedException error)
        {
            throw new BadInputException(context.Name, $"{place.Unit} {place.Number}", error.Message);
        }
    }

    private static List<Entry> Packets(MessageCursor message, string topic, double time)
    {
        List<Entry> packets = [];
        for (var left = message.U32(); left > 0; left--)
        {
            // Zero is ROS's "never set".
            var stamp = message.Seconds();
            packets.Add(new PacketEntry(topic, stamp == 0 ? time : stamp, message.Take(VelodynePacketBytes).ToArray()));
        }

        return packets;
    }

    private static FixEntry? Fix(MessageCursor message, string topic, double time)
    {
        var status = (sbyte)message.U8();
        message.Skip(sizeof(ushort));
        var (latitude, longitude, _) = message.Vector();
        message.Skip(sizeof(double), VectorCovarianceLength);

        // A message that was never filled in reads as a fix at exactly 0° N 0° E.
        var valid =
            status >= 0 && Math.Abs(latitude) <= 90 && Math.Abs(longitude) <= 180 && (latitude, longitude) != (0, 0);
        return valid ? new(topic, time, latitude, longitude) : null;
    }

    private static ImuEntry Imu(MessageCursor message, string topic, double time)
    {
        var q = message.Quaternion();
        var oriented = IsReported(ref message) && q != default && double.IsFinite(q.X + q.Y + q.Z + q.W);
        var angularVelocity = Reported(ref message);
        var acceleration = Reported(ref message);
        return new(topic, time, oriented ? q : null, angularVelocity, acceleration);
    }

    private static (double X, double Y, double Z)? Reported(ref MessageCursor message)
    {
        var vector = message.Vector();
        return IsReported(ref message) && double.IsFinite(vector.X + vector.Y + vector.Z) ? vector : null;
    }

    /// <summary>Reads a 3 by 3 covariance, which starts with -1 for a quantity that the sensor does not give.</summary>
    private static bool IsReported(ref MessageCursor message)
    {
        var first = message.F64();
        message.Skip(sizeof(double), VectorCovarianceLength - 1);
        return first != -1;
    }

    private static OdometryEntry Odometry(MessageCursor message, string topic, double time)
    {
        message.Text(); // The child frame.
        var position = message.Vector();
        var (x, y, z, w) = message.Quaternion();
        message.Skip(sizeof(double), PoseCovarianceLength);
        var speed = message.Vector().X;
        var yawRate = message.Vector().Z;
        message.Skip(sizeof(double), PoseCovarianceLength);
        var yaw = Math.Atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z);
        return double.IsFinite(position.X + position.Y + yaw + speed + yawRate)
            ? new(topic, time, new Pose(position.X, position.Y, yaw), speed, yawRate)
            {
                Roll = Math.Atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z),
                Pitch = Math.Asin(Math.Clamp(2 * (w * y - x * z), -1, 1)),
            }
            : throw new InvalidDataException("its pose or speed is not finite");
    }

    /// <param name="isStamp">The time is the header's stamp, from which the points' own times count.</param>
    private CloudEntry Cloud(MessageCursor message, string topic, double time, bool isStamp)
    {
        var sweep = RosClouds.PointCloud(message, time, context);
        var lastPointOffset = PointTimes.CountFromLast(sweep);
        sweep.CaptureTime = isStamp ? time + lastPointOffset : time;
        return new(topic, sweep.CaptureTime, sweep);
    }
}
