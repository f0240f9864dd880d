using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Localisation;

/// <summary>
/// Follows a simulator through its pauses and resets, of which the link tells in the wheel samples. No car moves like
/// that, so the filter alone would take either for a fault of the GPS.
/// </summary>
internal sealed class SimulatorBreaks
{
    /// <summary>
    /// A break ends by itself after this many seconds without a wheel sample, so that the loss shows.
    /// </summary>
    private const double MaxSilence = 0.5;

    /// <summary>The start and end of a pause are known to about one frame of the simulator, in seconds.</summary>
    private const double PauseTimingSigma = 0.03;

    private SimulatorState state;
    private double heardAt;
    private Estimate beforeRepeats;

    public bool IsPaused => state == SimulatorState.Paused;

    /// <returns>True if the filter must neither predict nor fuse this input.</returns>
    public bool Intercept(LocalisationInput input, ref Estimate estimate)
    {
        if (input.Time - heardAt > MaxSilence)
        {
            state = SimulatorState.Running;
        }

        foreach (var measurement in input.Measurements)
        {
            if (measurement is WheelSample wheels)
            {
                Enter(wheels.Simulator, ref estimate);
                heardAt = input.Time;
            }
        }

        return state is SimulatorState.Paused or SimulatorState.Reset;
    }

    private void Enter(SimulatorState next, ref Estimate estimate)
    {
        switch (state, next)
        {
            case (not SimulatorState.Repeating, SimulatorState.Repeating):
                beforeRepeats = estimate;
                break;
            case (SimulatorState.Repeating, SimulatorState.Paused):
                // The filter has driven on for as long as it took to recognise the pause.
                estimate = beforeRepeats;
                AddTimingError(ref estimate.Filter);
                break;
            case (_, SimulatorState.Reset):
                estimate = new();
                break;
        }

        state = next;
    }

    private static void AddTimingError(ref Ekf filter)
    {
        var ahead = Vec2.Toward(filter[State.Yaw]);
        var sigma = filter.Speed * PauseTimingSigma;
        filter.AddProcessNoise(sigma * sigma, [new(State.X, ahead.X), new(State.Y, ahead.Y)]);
    }
}
