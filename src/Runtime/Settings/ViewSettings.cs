using System.ComponentModel.DataAnnotations;

namespace Tiller.Runtime.Settings;

/// <summary>The keys under <c>tiller.view</c>.</summary>
internal sealed record ViewSettings
{
    /// <summary>A shorter token could be guessed.</summary>
    public const int LeastTokenLength = 16;

    [Range(0, 65535)]
    public required int Port { get; init; }

    public required string Host { get; init; }

    public required string? Token { get; init; }
}
