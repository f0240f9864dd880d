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

    public required MoraiTakeOver TakeOver { get; init; }

    public required bool ResumeAfterReset { get; init; }

    /// <summary>The wheel angle, positive to the left, of a command of 1.</summary>
    public double SteerScale => SteerPositive == Side.Left ? MaxSteer : -MaxSteer;

    /// <summary>Null if the host is neither an IP address nor "localhost".</summary>
    public IPAddress? Address
    {
        get
        {
            if (Host == "localhost")
            {
                return IPAddress.Loopback;
            }

            return IPAddress.TryParse(Host, out var address) ? address : null;
        }
    }

    /// <summary>The ports are open to the network only if the host is another PC.</summary>
    public string ListenOn(int port)
    {
        var isRemote = Address is { } address && !IPAddress.IsLoopback(address);
        var local = isRemote ? IPAddress.Any : IPAddress.Loopback;
        return $"udp://{local}:{port}";
    }
}
