using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation.Tests;

internal sealed record Moment(LocalisationInput Input, Pose Truth, EgoState State)
{
    public double Time => Input.Time;

    public Vec2 Miss => State.Pose.Position - Truth.Position;

    public double Error => Miss.Length;

    public double YawError => Math.Abs(Angle.Wrap(State.Pose.Yaw - Truth.Yaw));
}

/// <summary>A car that weaves along, with noisy sensors, a biased gyro and wheels that read 1 % high.</summary>
internal sealed record Drive
{
    public double Seconds { get; init; } = 40;

    public int Seed { get; init; } = 1;

    public VehicleSpec Vehicle { get; init; } = Cars.Ioniq5;

    public LocalisationSettings Settings { get; init; } = Defaults.Of<LocalisationSettings>();

    public (double Latitude, double Longitude) Start { get; init; } = (37.2, 126.8);

    public double StartYaw { get; init; } = 3;

    public Func<double, double> Speed { get; init; } = time => Math.Clamp(2 * (time - 1), 0, 8.3);

    public Func<double, double> Steer { get; init; } = time => 0.06 * Math.Sin(0.4 * time);

    public double GpsNoise { get; init; } = 0.05;

    /// <summary>Seconds by which each fix arrives late, of which the localiser is not told.</summary>
    public double GpsLate { get; init; }

    public double YawNoise { get; init; } = 0.003;

    public double GyroNoise { get; init; } = 0.003;

    public double WheelNoise { get; init; } = 0.02;

    /// <summary>Changes a measurement, or withholds it by giving null.</summary>
    public Func<IMeasurement, IMeasurement> Tamper { get; init; } = measurement => measurement;

    public MapFrame Frame => new(32652, new MapFrame(32652, default).ToMap(Start.Latitude, Start.Longitude));

    public Localiser NewLocaliser() => new(Settings, Frame, Vehicle);

    public List<Moment> Run()
    {
        var (random, frame, localiser, pose) = (new Random(Seed), Frame, NewLocaliser(), new Pose(0, 0, StartYaw));
        double Noise(double sigma) =>
            sigma * Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        double YawRate(double time) => Speed(time) * Vehicle.CurvatureAt(Steer(time));
        var moments = new List<Moment>();
        for (var tick = 0; tick * Tick.Period < Seconds; tick++)
        {
            var time = tick * Tick.Period;
            List<IMeasurement> measured =
            [
                new ImuSample(
                    time,
                    tick,
                    0.01,
                    -0.02,
                    Angle.Wrap(pose.Yaw - frame.ConvergenceAt(pose.Position) + Noise(YawNoise)),
                    YawRate(time) + 0.002 + Noise(GyroNoise)
                ),
                new WheelSample(
                    time,
                    tick,
                    1.01 * Speed(time) + Noise(WheelNoise),
                    Steer(time),
                    Speed(time) < 0 ? Gear.Reverse : Gear.Drive
                ),
            ];
            if (tick % 5 == 0)
            {
                var late = Settings.GpsDelay + GpsLate;
                var antenna = pose.Advanced(-Speed(time - late / 2) * late, -YawRate(time - late / 2) * late)
                    .ToMap(new(Settings.AntennaX, Settings.AntennaY));
                var (latitude, longitude) = frame.ToGeodetic(antenna + new Vec2(Noise(GpsNoise), Noise(GpsNoise)));
                measured.Insert(0, new GpsFix(time, tick, latitude, longitude, GpsNoise));
            }

            var input = new LocalisationInput(time, [.. measured.Select(Tamper).OfType<IMeasurement>()]);
            moments.Add(new(input, pose, localiser.Process(input)));
            var middle = time + Tick.Period / 2;
            pose = pose.Advanced(Speed(middle) * Tick.Period, YawRate(middle) * Tick.Period);
        }

        return moments;
    }
}
