namespace Tiller.Core.Routes;

/// <summary>The road and the vehicle that a route is cleaned for. Lengths are in metres.</summary>
internal sealed record RouteShape
{
    /// <summary>The drivable width to the left, in place of the file's.</summary>
    public double? Left { get; init; }

    public double? Right { get; init; }

    /// <summary>The width to the left when nothing else gives one.</summary>
    public double DefaultLeft { get; init; }

    public double DefaultRight { get; init; }

    /// <summary>Null: closed if the end leads on to the start. False drives a loop once, as an open route.</summary>
    public bool? Closed { get; init; }

    /// <summary>The vehicle's turning radius.</summary>
    public double MinRadius { get; init; }

    public double Wheelbase { get; init; }

    /// <summary>How far the line may leave a sound route for the sake of steady steering, in metres.</summary>
    public double Slack { get; init; }
}
