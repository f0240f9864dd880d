using System.ComponentModel.DataAnnotations;
using System.Net;
using Tiller.Core.Geometry;

namespace Tiller.Protocols.Morai;

/// <summary>The keys under <c>tiller.morai</c>.</summary>
internal sealed record MoraiSettings
{
    public required string Host { get; init; }

    [Range(1, 65535)]
    public required int CommandPort { get; init; }

    [Range(55, 59)]
    public required int CommandBytes { get; init; }

    [Range(1, 65535)]
    public required int StatusPort { get; init; }

    [Range(1, 65535)]
    public required int GpsPort { get; init; }

    [Range(1, 65535)]
    public required int ImuPort { get; init; }

    [Range(1, 65535)]
    public required int LidarPort { get; init; }

    [Range(1, 65535)]
    public required int LightPort { get; init; }

    [Range(0, 65535)]
    public required int CollisionPort { get; init; }

    public required bool ObjectInfo { get; init; }

    [Range(1, 65535)]
    public required int ObjectPort { get; init; }

    public required Side SteerPositive { get; init; }

    [Range(0.05, 1.5)]
    public required double MaxSteer { get; init; }

    /// <summary>The wheel angle, positive to the left, of a command of 1.</summary>
    public double SteerScale => SteerPositive == Side.Left ? MaxSteer : -MaxSteer;

    public IPAddress? Address =>
        Host == "localhost" ? IPAddress.Loopback
        : IPAddress.TryParse(Host, out var address) ? address
        : null;

    /// <summary>Naming another PC as the host is what opens these ports to the network.</summary>
    public string ListenOn(int port) =>
        $"udp://{(Address is { } address && !IPAddress.IsLoopback(address) ? IPAddress.Any : IPAddress.Loopback)}:{port}";
}
