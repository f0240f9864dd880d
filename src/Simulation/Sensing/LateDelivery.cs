using Tiller.Core.Messages;
using Tiller.Simulation.Model;

namespace Tiller.Simulation.Sensing;

/// <summary>Holds each sensor's data back, and stamps it with the time at which it then arrives.</summary>
internal sealed class LateDelivery(Conditions conditions)
{
    /// <summary>Seconds. Keeps rounding from putting an arrival off until the next tick.</summary>
    private const double TimeTolerance = 1e-9;

    private readonly List<(double Due, IInput Input)> waiting = [];

    public void Send(double time, IInput input)
    {
        var late = input switch
        {
            LidarPackets => conditions.LidarLate,
            GpsBytes => conditions.GpsLate,
            ImuSample => conditions.ImuLate,
            WheelSample => conditions.WheelsLate,
            _ => 0,
        };
        waiting.Add((time + late, late > 0 ? Restamped(input, late) : input));
    }

    /// <summary>Adds what has arrived by this time, in the order in which it was sent.</summary>
    public void Deliver(double time, List<IInput> into)
    {
        var kept = 0;
        for (var i = 0; i < waiting.Count; i++)
        {
            if (waiting[i].Due <= time + TimeTolerance)
            {
                into.Add(waiting[i].Input);
            }
            else
            {
                waiting[kept] = waiting[i];
                kept++;
            }
        }

        waiting.RemoveRange(kept, waiting.Count - kept);
    }

    private static IInput Restamped(IInput input, double late)
    {
        double Later(double time) => time + late - TimeTolerance;
        Datagram LaterDatagram(Datagram datagram) => datagram with { ArrivalTime = Later(datagram.ArrivalTime) };
        return input switch
        {
            LidarPackets lidar => new LidarPackets(Array.ConvertAll(lidar.Packets, LaterDatagram)),
            GpsBytes gps => new GpsBytes(LaterDatagram(gps.Text)),
            ImuSample imu => imu with { CaptureTime = Later(imu.CaptureTime) },
            WheelSample wheels => wheels with { CaptureTime = Later(wheels.CaptureTime) },
            _ => input,
        };
    }
}
