using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Tiller.Host.Settings;

namespace Tiller.Host.Operating;

/// <summary>Who may see the car and give it orders.</summary>
internal static class Access
{
    public const int LeastTokenLength = 16;

    /// <summary>Loopback is always among them, so that <c>tiller stop</c> needs no configuration.</summary>
    public static IPAddress[] Addresses(TillerSettings settings) =>
        !IPAddress.TryParse(settings.View.Host, out var address) ? throw settings.Config.Fault("tiller.view.host", "must be an IP address of this PC, or 0.0.0.0 for all of them")
        : !IPAddress.IsLoopback(address) && !(settings.View.Token is { Length: >= LeastTokenLength } token && token.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '-' or '_'))
            ? throw settings.Config.Fault("tiller.view.host", $"reaches beyond this PC, so tiller.view.token needs {LeastTokenLength} or more letters, digits or hyphens")
        : address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any) ? [address]
        : [.. new[] { address, IPAddress.Loopback }.Distinct()];

    /// <summary>
    /// False while no interface of this PC has the address. Any other trouble is for the server to report.
    /// </summary>
    public static bool IsUp(IPAddress address)
    {
        try
        {
            using var probe = new UdpClient(new IPEndPoint(address, 0));
            return true;
        }
        catch (SocketException error)
        {
            return error.SocketErrorCode != SocketError.AddressNotAvailable;
        }
    }

    /// <summary>A page from another site can make a browser send here too: its Origin gives it away, or if it has pointed its own name at loopback, its Host.</summary>
    /// <param name="needsToken">False for the page's own files, which hold nothing of the car's.</param>
    public static bool Allows(HttpContext http, string? token, bool needsToken)
    {
        var (request, from) = (http.Request, http.Connection.RemoteIpAddress);
        var isLocal = request.Host.Host is "127.0.0.1" or "localhost" or "[::1]" && from is not null && IPAddress.IsLoopback(from);
        return (request.Headers.Origin.Count == 0 || request.Headers.Origin == $"http://{request.Host}")
            && (isLocal || (token is { Length: >= LeastTokenLength } && (!needsToken || CryptographicOperations.FixedTimeEquals(
                Encoding.UTF8.GetBytes(request.Headers.Authorization.ToString()), Encoding.UTF8.GetBytes($"Bearer {token}")))));
    }
}
