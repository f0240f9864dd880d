using System.ComponentModel.DataAnnotations;

namespace Tiller.Host.Operating;

/// <summary>The keys under <c>tiller.view</c>.</summary>
internal sealed record ViewSettings
{
    [Range(0, 65535)]
    public required int Port { get; init; }

    public required string Host { get; init; }

    public required string? Token { get; init; }
}
