using System.Globalization;
using System.Net;

namespace Tiller.Cluster;

/// <summary>Where a node or the gateway listens.</summary>
internal readonly record struct NodeAddress(string Host, int Port)
{
    public bool IsLoopback =>
        Host == "localhost" || (IPAddress.TryParse(Host, out var address) && IPAddress.IsLoopback(address));

    /// <summary>Reads "host:port", or a host alone. Null if it is neither.</summary>
    public static NodeAddress? Parse(string text, int defaultPort)
    {
        var parts = text.Split(':');
        if (parts.Length > 2 || Uri.CheckHostName(parts[0]) == UriHostNameType.Unknown)
        {
            return null;
        }

        var port = defaultPort;
        var hasPort = parts.Length == 1 || int.TryParse(parts[1], CultureInfo.InvariantCulture, out port);
        return hasPort && port is > 0 and <= IPEndPoint.MaxPort ? new(parts[0], port) : null;
    }

    public override string ToString() => $"{Host}:{Port}";
}
