using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;
using Tiller.Runtime.Settings;

namespace Tiller.Dashboard;

/// <summary>Who may see the car and send it operator commands.</summary>
internal static class AccessControl
{
    /// <summary>Loopback is always among them, so that <c>tiller stop</c> needs no configuration.</summary>
    public static IPAddress[] Addresses(StackSettings settings)
    {
        if (!IPAddress.TryParse(settings.View.Host, out var address))
        {
            throw settings.Config.Fault(
                "tiller.view.host",
                "must be an IP address of this PC, or 0.0.0.0 for all of them"
            );
        }

        var hasValidToken =
            settings.View.Token is { Length: >= ViewSettings.LeastTokenLength } token
            && token.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');
        if (!IPAddress.IsLoopback(address) && !hasValidToken)
        {
            throw settings.Config.Fault(
                "tiller.view.host",
                $"reaches beyond this PC, so tiller.view.token needs {ViewSettings.LeastTokenLength} or more "
                    + "letters, digits or hyphens"
            );
        }

        var includesLoopback =
            address.Equals(IPAddress.Any) || address.Equals(IPAddress.IPv6Any) || address.Equals(IPAddress.Loopback);
        return includesLoopback ? [address] : [address, IPAddress.Loopback];
    }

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

    /// <summary>
    /// A page from another site can make a browser send here too. The Origin header shows such a cross-site request,
    /// and the Host header shows DNS rebinding.
    /// </summary>
    /// <param name="needsToken">False for the page's own files, which hold nothing of the car's.</param>
    public static bool Allows(HttpContext http, string? token, bool needsToken)
    {
        var request = http.Request;
        var isSameSite = request.Headers.Origin.Count == 0 || request.Headers.Origin == $"http://{request.Host}";
        var namesLoopback = request.Host.Host is "127.0.0.1" or "localhost" or "[::1]";
        var isLocal = namesLoopback && http.Connection.RemoteIpAddress is { } from && IPAddress.IsLoopback(from);
        var isOpenToOthers = token is { Length: >= ViewSettings.LeastTokenLength };
        return isSameSite && (isLocal || (isOpenToOthers && (!needsToken || HasBearerToken(request, token!))));
    }

    private static bool HasBearerToken(HttpRequest request, string token) =>
        CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(request.Headers.Authorization.ToString()),
            Encoding.UTF8.GetBytes($"Bearer {token}")
        );
}
