using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Simulation.Model;
using Tiller.Simulation.Scenarios;

namespace Tiller.Simulation.Sensing;

/// <summary>The scripted and injected faults of the sensors, and the damage that they do.</summary>
internal sealed class SensorFaults(RandomStream random)
{
    /// <summary>
    /// The standard deviation of a corrupted IMU value, in radians or rad/s: far beyond any real one.
    /// </summary>
    private const double GarbageSigma = 100;

    private readonly List<(ScenarioEvent Event, Vec2 Jump)> faults = [];

    public void Add(ScenarioEvent fault)
    {
        var jump = fault.Kind == EventKind.GpsJump ? Vec2.Toward(Math.Tau * random.Uniform()) * fault.By : default;
        faults.Add((fault, jump));
    }

    /// <param name="time">Now.</param>
    /// <param name="kind">The fault asked about.</param>
    /// <param name="sensor">Null for a kind that has no target.</param>
    public bool IsActive(double time, EventKind kind, string? sensor = null)
    {
        foreach (var (fault, _) in faults)
        {
            if (fault.Kind == kind && (sensor is null || fault.Target == sensor) && Covers(fault, time))
            {
                return true;
            }
        }

        return false;
    }

    public Vec2 GpsJump(double time) =>
        faults.Where(fault => Covers(fault.Event, time)).Aggregate(default(Vec2), (sum, fault) => sum + fault.Jump);

    /// <summary>Cuts it short, changes a few of its bytes, or overwrites most of them.</summary>
    public Datagram Damage(Datagram datagram)
    {
        const int FewBytes = 8;
        var bytes = datagram.Bytes;
        var kind = random.Below(3);
        if (kind == 0)
        {
            return datagram with { Bytes = bytes[..random.Below(bytes.Length)] };
        }

        for (var left = kind == 1 ? FewBytes : bytes.Length; left > 0; left--)
        {
            var index = random.Below(bytes.Length);
            bytes[index] ^= (byte)(1 + random.Below(byte.MaxValue));
        }

        return datagram;
    }

    public ImuSample Damage(ImuSample sample) =>
        random.Below(3) switch
        {
            0 => sample with { TrueYaw = double.NaN, YawRate = double.NaN },
            1 => sample with { TrueYaw = Angle.Wrap(Math.Tau * random.Uniform()) },
            _ => sample with
            {
                Roll = GarbageSigma * random.Normal(),
                Pitch = GarbageSigma * random.Normal(),
                YawRate = GarbageSigma * random.Normal(),
            },
        };

    private static bool Covers(ScenarioEvent fault, double time) => time >= fault.At && time < fault.At + fault.For;
}
