using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Simulation.Emulators;
using Tiller.Simulation.Model;
using Tiller.Simulation.Physics;

namespace Tiller.Simulation.Tests;

public class Erp42DriveTests
{
    [Fact]
    public void It_holds_the_speed_of_a_frame_on_a_slope_and_stops_for_the_emergency_flag()
    {
        var spec = Cars.Named("erp42");
        var car = new BicycleModel(spec, Defaults.Of<SimulatorSettings>() with { Grade = 0.03 }, default);
        var drive = new Erp42Drive(spec, fullBrake: 150);
        void Hold(Erp42Frame frame, double seconds)
        {
            for (var i = 0; i < seconds / Tick.Period; i++)
            {
                var (throttle, brake) = drive.Step(frame, car.State.Speed);
                car.Step(new(throttle, brake, 0, Gear.Drive));
            }
        }

        var cruise = new Erp42Frame(true, false, 0, (int)Math.Round(2.5 / Erp42Frame.SpeedUnit), 0, 1, 0);
        Hold(cruise, 15);
        Assert.Equal(2.5, car.State.Speed, 0.03);

        Hold(cruise with { EmergencyStop = true }, 1);
        Assert.Equal(0, car.State.Speed);
    }
}
