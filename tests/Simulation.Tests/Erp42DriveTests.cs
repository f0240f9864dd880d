using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Simulation.Emulators;

namespace Tiller.Simulation.Tests;

/// <summary>The link's pedals against the emulator's speed controller, which has an integral.</summary>
public class Erp42DriveTests
{
    private const int FullBrake = 150;

    private readonly Erp42Pedals pedals = new(Cars.Erp42, FullBrake);
    private readonly Erp42Drive drive = new(Cars.Erp42, FullBrake);
    private double speed;

    [Fact]
    public void The_vehicle_stops_gaining_speed_when_the_throttle_is_released()
    {
        Hold(throttle: 0.8, seconds: 3);
        var released = speed;

        Hold(throttle: 0, seconds: 3);

        Assert.Equal(0.8 * Cars.Erp42.MaxAcceleration * 3, released, 0.3);
        Assert.Equal(released, speed, 0.2);
    }

    private void Hold(double throttle, double seconds)
    {
        for (var time = 0.0; time < seconds; time += Tick.Period)
        {
            var (target, brake) = pedals.ToFrame(new(throttle, 0, 0, Gear.Drive), speed, Tick.Period);
            var applied = drive.Step(new(true, false, 0, target, 0, brake, 0), speed);
            var acceleration = applied.Throttle * Cars.Erp42.MaxAcceleration - applied.Brake * Cars.Erp42.MaxBraking;
            speed += acceleration * Tick.Period;
        }
    }
}
