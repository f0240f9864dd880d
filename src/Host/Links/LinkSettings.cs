using System.ComponentModel.DataAnnotations;
using System.Net;
using Tiller.Planning.Lattice;

namespace Tiller.Host.Links;

internal enum LinkKind
{
    Morai,
    Erp42,
}

/// <summary>The keys under <c>tiller.morai</c>.</summary>
internal sealed record MoraiSettings
{
    public string Host { get; init; } = "127.0.0.1";

    [Range(1, 65535)]
    public int CommandPort { get; init; } = 9093;

    [Range(55, 59)]
    public int CommandBytes { get; init; } = 55;

    [Range(1, 65535)]
    public int StatusPort { get; init; } = 9099;

    [Range(1, 65535)]
    public int GpsPort { get; init; } = 9281;

    [Range(1, 65535)]
    public int ImuPort { get; init; } = 9283;

    [Range(1, 65535)]
    public int LidarPort { get; init; } = 2368;

    [Range(1, 65535)]
    public int LightPort { get; init; } = 7502;

    [Range(0, 65535)]
    public int CollisionPort { get; init; } = 9092;

    public bool ObjectInfo { get; init; }

    [Range(1, 65535)]
    public int ObjectPort { get; init; } = 7505;

    public Side SteerPositive { get; init; } = Side.Left;

    [Range(0.05, 1.5)]
    public double MaxSteer { get; init; } = 0.698;

    /// <summary>The wheel angle, positive to the left, of a command of 1.</summary>
    public double SteerScale => SteerPositive == Side.Left ? MaxSteer : -MaxSteer;

    public IPAddress? Address => Host == "localhost" ? IPAddress.Loopback : IPAddress.TryParse(Host, out var address) ? address : null;

    /// <summary>Naming another PC as the host is what opens these ports to the network.</summary>
    public string ListenOn(int port) => $"udp://{(Address is { } address && !IPAddress.IsLoopback(address) ? IPAddress.Any : IPAddress.Loopback)}:{port}";
}

/// <summary>The keys under <c>tiller.erp42</c>.</summary>
internal sealed record Erp42Settings
{
    public string Port { get; init; } = "serial:/dev/ttyUSB0@115200";

    public string Gps { get; init; } = "udp://127.0.0.1:9281";

    public string? Imu { get; init; }

    public string Lidar { get; init; } = "udp://127.0.0.1:2368";

    [Range(2, 255)]
    public int FullBrake { get; init; } = 200;

    public Side FeedbackPositive { get; init; } = Side.Left;
}
