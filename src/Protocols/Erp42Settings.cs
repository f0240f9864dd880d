using System.ComponentModel.DataAnnotations;
using Tiller.Core.Geometry;

namespace Tiller.Protocols;

/// <summary>The keys under <c>tiller.erp42</c>.</summary>
internal sealed record Erp42Settings
{
    public required Erp42Model Model { get; init; }

    public required string Port { get; init; }

    public required string Gps { get; init; }

    public required string? Imu { get; init; }

    public required string Lidar { get; init; }

    [Range(2, 255)]
    public required int FullBrake { get; init; }

    public required Side FeedbackPositive { get; init; }

    public Erp42Dialect Dialect => Erp42Dialect.Of(Model);
}
