using Tiller.Core.Messages;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Sensing;

/// <summary>Short faults of the wheel speed: its reports are lost, stay as they were, or read zero.</summary>
internal sealed class WheelFaults(double perMinute, RandomStream random)
{
    private const double MinSeconds = 0.04;
    private const double MaxSeconds = 0.3;

    private Fault fault;
    private double ends;
    private double lastGoodSpeed;

    private enum Fault
    {
        Lost,
        Stuck,
        Zero,
    }

    /// <summary>Call at every tick.</summary>
    /// <returns>Null if the report is lost.</returns>
    public WheelSample? Apply(WheelSample sample)
    {
        if (sample.CaptureTime >= ends)
        {
            lastGoodSpeed = sample.Speed;
            if (random.Chance(perMinute * Tick.Period / TimeSpan.SecondsPerMinute))
            {
                fault = (Fault)random.Below(Enum.GetValues<Fault>().Length);
                ends = sample.CaptureTime + random.Between(MinSeconds, MaxSeconds);
            }

            return sample;
        }

        return fault switch
        {
            Fault.Stuck => sample with { Speed = lastGoodSpeed },
            Fault.Zero => sample with { Speed = 0 },
            _ => null,
        };
    }
}
