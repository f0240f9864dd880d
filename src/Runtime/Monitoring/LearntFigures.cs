using Tiller.Configuration;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using static System.FormattableString;

namespace Tiller.Runtime.Monitoring;

/// <summary>
/// The one list of all that is learnt, with the departure from the data sheet that is worth a warning. The status, the
/// events and <c>tiller calibrate</c> all come from it.
/// </summary>
internal static class LearntFigures
{
    /// <summary>In seconds. At 30 km/h, this much more delay adds over a metre to each stop.</summary>
    private const double DelayTolerance = 0.15;

    /// <summary>
    /// In seconds. At 30 km/h, this much misplaces the car, or all that it sees, by half a metre until it is learnt.
    /// </summary>
    private const double SensorDelayTolerance = 0.06;

    /// <summary>The guard's reserve: weaker brakes would fail it until they are learnt.</summary>
    private const double BrakeGainTolerance = 0.15;

    /// <summary>A full load of passengers changes the gain by less.</summary>
    private const double ThrottleGainTolerance = 0.25;

    /// <summary>A share of the pedal's travel. Up to this, a dead zone is usual.</summary>
    private const double DeadZoneTolerance = 0.13;

    /// <summary>A linkage that is not quite linear explains this much.</summary>
    private const double ScaleTolerance = 0.12;

    /// <summary>In radians: about 0.7°, which calls for an alignment of the wheels.</summary>
    private const double OffsetTolerance = 0.012;

    /// <summary>In rad per m/s²: 4° for each g, more than a passenger car on sound tyres has.</summary>
    private const double UndersteerTolerance = 0.007;

    /// <summary>In radians: 1°, which moves a point at 30 m by half a metre.</summary>
    private const double TiltTolerance = 0.0175;

    private static readonly Row[] OfVehicle =
    [
        new(ResponseFigure.SteeringDelay, "s", DelayTolerance, car => car.SteeringDelay),
        new(ResponseFigure.SteeringScale, "", ScaleTolerance, car => car.SteeringScale),
        new(ResponseFigure.SteeringOffset, "rad", OffsetTolerance, car => car.SteeringOffset),
        new(ResponseFigure.FeedbackScale, "", ScaleTolerance, car => car.FeedbackScale),
        new(ResponseFigure.FeedbackOffset, "rad", OffsetTolerance, car => car.FeedbackOffset),
        new(ResponseFigure.Understeer, "rad s²/m", UndersteerTolerance, car => car.Understeer),
        new(ResponseFigure.ThrottleDelay, "s", DelayTolerance, car => car.ThrottleDelay),
        new(ResponseFigure.ThrottleGain, "", ThrottleGainTolerance, car => car.ThrottleGain),
        new(ResponseFigure.BrakeDelay, "s", DelayTolerance, car => car.BrakeDelay),
        new(ResponseFigure.BrakeGain, "", BrakeGainTolerance, car => car.BrakeGain),
        new(ResponseFigure.PedalDeadZone, "", DeadZoneTolerance, car => car.PedalDeadZone),
    ];

    /// <param name="setup">Has the data sheet and the starting values.</param>
    /// <param name="calibration">Null until the first.</param>
    /// <param name="gpsDelay">In seconds; null until it is measured.</param>
    /// <param name="tilt">Null until it is measured.</param>
    public static LearntFigure[] Of(StackSetup setup, Calibration? calibration, double? gpsDelay, LidarTilt? tilt)
    {
        var learnt = calibration?.Response ?? setup.Settings.Calibration.StartFor(setup.Vehicle);
        var nominal = VehicleResponse.Of(setup.Vehicle);
        LearntFigure FigureOf(Row row) =>
            WithWarning(
                new(row.Name, $"tiller.calibration.{row.Name}", row.Read(learnt), row.Read(nominal), row.Unit)
                {
                    Measured = calibration?.Measured.Contains(row.Figure) == true,
                },
                row.Tolerance
            );

        var statedGpsDelay = setup.Settings.Localisation.GpsDelay;
        var mount = setup.Vehicle.Lidar;
        var mountKey = $"tiller.vehicles.{NameOfVehicle(setup)}.lidar";
        return
        [
            .. OfVehicle.Select(FigureOf),
            OfSensor("gps-delay", "tiller.localisation.gps-delay", gpsDelay, statedGpsDelay, "s", SensorDelayTolerance),
            OfSensor("lidar-roll", $"{mountKey}.roll", tilt?.Roll, mount.Roll, "rad", TiltTolerance),
            OfSensor("lidar-pitch", $"{mountKey}.pitch", tilt?.Pitch, mount.Pitch, "rad", TiltTolerance),
            OfSensor("lidar-yaw", $"{mountKey}.yaw", tilt?.Yaw, mount.Yaw, "rad", TiltTolerance),
            OfSensor("lidar-delay", $"{mountKey}.delay", tilt?.Delay, mount.Delay, "s", SensorDelayTolerance),
        ];
    }

    /// <summary>A scenario may name another vehicle than the configuration does, and change its delay.</summary>
    private static string NameOfVehicle(StackSetup setup)
    {
        bool IsDriven(VehicleSpec spec) =>
            spec.Wheelbase == setup.Vehicle.Wheelbase && spec.Width == setup.Vehicle.Width;

        var settings = setup.Settings;
        return IsDriven(settings.Vehicle)
            ? settings.VehicleName
            : settings.Vehicles.FirstOrDefault(named => IsDriven(named.Value)).Key ?? settings.VehicleName;
    }

    private static LearntFigure OfSensor(
        string name,
        string key,
        double? measured,
        double stated,
        string unit,
        double tolerance
    ) => WithWarning(new(name, key, measured ?? stated, stated, unit) { Measured = measured is not null }, tolerance);

    private static LearntFigure WithWarning(LearntFigure figure, double tolerance)
    {
        if (!figure.Measured || Math.Abs(figure.Value - figure.DataSheet) <= tolerance)
        {
            return figure;
        }

        var value = Invariant($"{figure.Value:0.###} {figure.Unit}").TrimEnd();
        return figure with { Warning = Invariant($"{figure.Name} is {value}, not {figure.DataSheet:0.###}") };
    }

    private sealed record Row(ResponseFigure Figure, string Unit, double Tolerance, Func<VehicleResponse, double> Read)
    {
        public string Name { get; } = SettingsBinder.KeyOf(Figure.ToString());
    }
}
