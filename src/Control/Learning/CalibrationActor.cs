using Akka.Actor;
using Tiller.Control.Settings;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Control.Learning;

internal sealed class CalibrationActor : ReceiveActor
{
    public CalibrationActor(CalibrationSettings settings, VehicleSpec sheet, double steeringLag)
    {
        var calibrator = new Calibrator(settings, sheet, steeringLag);
        Receive<StageRequest<CalibrationInput, Calibration>>(work => Sender.Tell(work.RunOn(calibrator)));
    }
}
