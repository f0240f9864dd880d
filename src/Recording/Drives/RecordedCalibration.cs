using Tiller.Control.Learning;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Localisation;
using Tiller.Runtime.Monitoring;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Sensors.Gps;
using Tiller.Sensors.Imu;

namespace Tiller.Recording.Drives;

/// <summary>
/// Learns a car from a recording. It runs the stages up to calibration on the commands that were really sent, because a
/// replay's own commands may differ from those that the car answered. The LiDAR's tilt is the last that was recorded.
/// </summary>
internal sealed class RecordedCalibration(StackSetup setup)
{
    /// <summary>A longer gap in the recording is skipped and not ticked through, in seconds.</summary>
    private const double MaxGap = 10;

    private readonly GpsStage gps = new(setup.Settings.Localisation.GpsTime ? new() : null);
    private readonly ImuStage imu = new();
    private readonly Localiser localiser = new(
        setup.Settings.Localisation,
        setup.Frame,
        setup.Vehicle,
        setup.Course.Route
    );
    private readonly Calibrator calibrator = new(
        setup.Settings.Calibration with
        {
            Learn = true,
        },
        setup.Vehicle,
        setup.Settings.Control.SteeringLag
    );
    private readonly List<IMeasurement> measurements = [];
    private readonly List<Actuation> commands = [];
    private Calibration? calibration;
    private double? gpsDelay;
    private LidarTilt? tilt;
    private double nextTickAt = double.NegativeInfinity;

    /// <returns>Null if the car was never localised.</returns>
    public LearntFigure[]? Run(DriveRecording recording, CancellationToken interrupt)
    {
        foreach (var (_, time, body) in recording.Messages().TakeWhile(_ => !interrupt.IsCancellationRequested))
        {
            if (!recording.IsLockStep)
            {
                TickUntil(time);
            }

            Take(time, body);
        }

        return calibration is null ? null : LearntFigures.Of(setup, calibration, gpsDelay, tilt);
    }

    /// <summary>A drive in real time records no ticks.</summary>
    private void TickUntil(double time)
    {
        if (!(Math.Abs(time - nextTickAt) < MaxGap))
        {
            nextTickAt = time;
        }

        // At a damaged time so large that a tick does not change it, this would never end.
        for (; nextTickAt < time && nextTickAt + Tick.Period > nextTickAt; nextTickAt += Tick.Period)
        {
            Step(nextTickAt);
        }
    }

    private void Take(double time, object body)
    {
        switch (body)
        {
            case GpsBytes bytes when gps.Process(bytes) is { } fix:
                measurements.Add(fix);
                break;
            case ImuSample raw when imu.Process(raw) is { } sample:
                measurements.Add(sample);
                break;
            case WheelSample wheels:
                measurements.Add(wheels);
                break;
            case Tick tick:
                Step(tick.Time);
                break;
            case Command sent:
                commands.Add(new(time, sent));
                break;
            case DebugSnapshot { Obstacles.MountTilt: { } estimated }:
                tilt = estimated;
                break;
        }
    }

    private void Step(double time)
    {
        if (localiser.Process(new(time, [.. measurements])) is { } ego)
        {
            calibration = calibrator.Process(new(time, [ego], commands));
            gpsDelay = ego.GpsDelay ?? gpsDelay;
        }

        measurements.Clear();
        commands.Clear();
    }
}
