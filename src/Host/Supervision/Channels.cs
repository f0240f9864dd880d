using Tiller.Host.Operating;
using Tiller.Host.Pipeline;

namespace Tiller.Host.Supervision;

/// <summary>A stream of data that driving depends on.</summary>
/// <param name="Name">As the operator reads it.</param>
/// <param name="Rate">Messages a second when all is well.</param>
/// <param name="LateAfter">The age in seconds at which the car slows down.</param>
/// <param name="LostAfter">The age at which it stops in lane.</param>
/// <param name="CaptureTime">Of the newest data; null before the first.</param>
internal sealed record Channel(string Name, double Rate, double LateAfter, double LostAfter, Func<Board, double?> CaptureTime)
{
    /// <summary>A channel that has no limit of its own is still shown as lost after ten missed messages.</summary>
    public ChannelStatus StatusAt(Board board, double now)
    {
        var age = now - CaptureTime(board);
        return new(Name, Rate, age, !(age <= (double.IsFinite(LostAfter) ? LostAfter : Math.Max(1, 10 / Rate))) ? "lost" : age > LateAfter ? "late" : "ok");
    }
}

/// <summary>The one table behind every check of age. Upstream channels come first, so the first in trouble names the cause.</summary>
internal static class Channels
{
    private const double Never = double.PositiveInfinity;

    public static IReadOnlyList<Channel> All { get; } =
    [
        new("localisation", 50, 0.2, 0.4, board => board.Ego?.CaptureTime),
        new("wheel speed", 50, 0.5, 2.0, board => board.Ego?.CaptureTime - board.Ego?.WheelAge),

        // The filter bridges these two; the uncertainty of its position decides for how long.
        new("IMU", 50, Never, Never, board => board.Ego?.CaptureTime - board.Ego?.ImuAge),
        new("GPS", 10, Never, Never, board => board.Ego?.CaptureTime - board.Ego?.FixAge),

        // These three all count from the sweep's capture, so each is allowed a little more than the one before.
        new("LiDAR", 10, 0.35, 0.9, board => Known(board.SweepTime, board)),
        new("perception", 10, 0.38, 0.95, board => Known(board.ObstaclesTime, board)),
        new("planning", 10, 0.4, 1.0, board => board.Plan?.CaptureTime),
    ];

    /// <summary>In a cluster, a plan may bring news of its sweep before the perception node's own report does.</summary>
    private static double? Known(double time, Board board) => Math.Max(time, board.Plan?.CaptureTime ?? Board.Never) is > Board.Never and var newest ? newest : null;
}
