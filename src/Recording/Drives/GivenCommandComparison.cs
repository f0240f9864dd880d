using Tiller.Core.Messages;

namespace Tiller.Recording.Drives;

/// <summary>How far a replay is from the commands that the car was given in real time.</summary>
/// <param name="SteerRms">In radians, as is the maximum.</param>
/// <param name="PedalRms">Of throttle minus brake, which runs from -1 to 1.</param>
/// <param name="FirstDeparture">Where the two first stayed far apart for a while; null if they never did.</param>
internal sealed record GivenDifference(
    double SteerRms,
    double SteerMax,
    double PedalRms,
    double PedalMax,
    Difference? FirstDeparture
);

/// <summary>
/// Compares a replay with a real-time drive, tick by tick. Threads ran a little differently then, so differences are
/// expected. They can also grow, since the recorded motion does not correct the replay's commands.
/// </summary>
internal sealed class GivenCommandComparison
{
    /// <summary>In radians: about a degree at the wheels.</summary>
    private const double SteerTolerance = 0.02;

    /// <summary>A fifth of a pedal's travel.</summary>
    private const double PedalTolerance = 0.2;

    /// <summary>In seconds. A decision that falls one or two scans earlier or later differs for less.</summary>
    private const double LastingTime = 0.5;

    private double squaredSteer;
    private double squaredPedal;
    private double maxSteer;
    private double maxPedal;
    private long ticks;
    private Difference? ongoing;
    private Difference? firstDeparture;

    /// <summary>Null if the recording has no commands.</summary>
    public GivenDifference? Result =>
        ticks == 0
            ? null
            : new(Math.Sqrt(squaredSteer / ticks), maxSteer, Math.Sqrt(squaredPedal / ticks), maxPedal, firstDeparture);

    /// <param name="time">Seconds from the recording's start.</param>
    /// <param name="given">The last command that the car had got by then.</param>
    /// <param name="replayed">The replay's.</param>
    public void Add(double time, Command given, Command replayed)
    {
        var steer = Math.Abs(given.Steer - replayed.Steer);
        var pedal = Math.Abs(given.Throttle - given.Brake - (replayed.Throttle - replayed.Brake));
        ticks++;
        squaredSteer += steer * steer;
        squaredPedal += pedal * pedal;
        maxSteer = Math.Max(maxSteer, steer);
        maxPedal = Math.Max(maxPedal, pedal);

        var isClose = steer <= SteerTolerance && pedal <= PedalTolerance && given.Gear == replayed.Gear;
        ongoing = isClose ? null : ongoing ?? new(time, given, replayed);
        if (time - ongoing?.Time >= LastingTime)
        {
            firstDeparture ??= ongoing;
        }
    }
}
