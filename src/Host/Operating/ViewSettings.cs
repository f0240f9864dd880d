using System.ComponentModel.DataAnnotations;

namespace Tiller.Host.Operating;

/// <summary>The keys under <c>tiller.view</c>.</summary>
internal sealed record ViewSettings
{
    [Range(0, 65535)]
    public int Port { get; init; } = 8471;

    public string Host { get; init; } = "127.0.0.1";

    public string? Token { get; init; }
}
