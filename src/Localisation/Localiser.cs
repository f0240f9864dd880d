using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

/// <summary>
/// Fuses GPS, IMU and wheels into a state on every tick, once it has a position and a heading. See
/// docs/localisation.md.
/// </summary>
internal sealed class Localiser(LocalisationSettings settings, MapFrame frame, VehicleSpec vehicle, Route? route = null)
    : IStage<LocalisationInput, EgoState>
{
    /// <summary>After this many seconds without a tick, the car could be anywhere.</summary>
    private const double MaxGap = 3;

    /// <summary>A measurement further than this many seconds from its tick is ignored.</summary>
    private const double MaxLateness = 1;

    /// <summary>
    /// Metres along each axis, for a fix that states no error, and the least that any is credited with.
    /// </summary>
    private const double UnknownSigma = 1,
        LeastSigma = 0.0005;

    /// <summary>Seconds by which the time of a fix is uncertain.</summary>
    private const double FixJitter = 0.002;

    /// <summary>A correction of more metres than this is shown at once: a car that far out must know.</summary>
    private const double MaxWithheld = 1.5;

    /// <summary>What noise alone can put between the gyro and the steering, in rad/s.</summary>
    private const double GyroSlack = 0.01;

    /// <summary>How fast the drift of an IMU's heading changes, in rad/s per √s: as fast as a gyro's bias.</summary>
    private const double HeadingDriftWalk = 5e-5;

    /// <summary>Seconds without an accepted fix that make an outage: more than the period of a 1 Hz receiver.</summary>
    private const double OutageAfter = 1.2;

    /// <summary>
    /// An IMU has this many fixes' time to speak. How far a car is then expected to stand askew, in radians.
    /// </summary>
    private const double FixesBeforeGuess = 10,
        GuessSigma = 0.15;

    /// <summary>A correction of the yaw by more radians than this, in one go, is a leap.</summary>
    private const double YawLeap = 0.35;

    /// <summary>
    /// A correction that is shown at once is a leap, unless it is within this many sigmas of the filter.
    /// </summary>
    private const double LeapSigmas = 3;

    /// <summary>Fixes with an error above this many metres are too poor to hold the output still against.</summary>
    private const double PoorFix = 0.1;

    private readonly RewindBuffer rewind = new();
    private int fixesAtRest;
    private double leaptAt;
    private Estimate estimate = new();
    private double time = double.NaN;
    private long sequence;

    private bool WheelsJustLost => !estimate.Wheels.Present && estimate.Wheels.Age <= MaxGap;

    public EgoState? Process(LocalisationInput input)
    {
        foreach (var missed in input.Missed)
        {
            if (missed.Time > time)
            {
                StepOrRewind(missed);
            }
        }

        StepOrRewind(input);
        return estimate.Gps.Placed ? Report() : null;
    }

    public void Resume(EgoState last)
    {
        (time, sequence) = (last.CaptureTime, last.Sequence);
        leaptAt = last.LeaptAt;
        rewind.Clear();
        estimate = Estimate.Load(last.Filter) ?? new();
        if (!estimate.Gps.Placed)
        {
            estimate.Filter.Set(State.WheelSpeed, last.Speed, 0.5);
            estimate.Filter.Set(State.YawRate, last.YawRate, 0.1);
            estimate.Gps.Place(
                ref estimate.Filter,
                new(last.Pose.Position, Math.Max(0.05, last.PositionSigma), 0, default),
                frame,
                last.Pose.Yaw,
                0.02
            );
        }
    }

    private static double Squared(double value) => value * value;

    private void StepOrRewind(LocalisationInput input)
    {
        var gap = input.Time - time;
        if (gap is not (>= 0 and <= MaxGap))
        {
            rewind.Clear();
            Step(input);
            return;
        }

        var wheelsAreLate = estimate.Wheels.Age is > RewindBuffer.MaxCarryForward and <= MaxGap;
        var inOutage = gap > RewindBuffer.MaxCarryForward || wheelsAreLate;
        if (!rewind.Add(input, new(time, estimate, leaptAt), inOutage))
        {
            Step(input);
            return;
        }

        (time, estimate, leaptAt) = rewind.Checkpoint;
        foreach (var replayed in rewind.Replay(until: input.Time))
        {
            Step(replayed);
        }
    }

    private void Step(LocalisationInput input)
    {
        if (!(input.Time - time is >= 0 and <= MaxGap) || !estimate.Filter.IsFinite)
        {
            (estimate, time) = (new(), input.Time);
        }

        var elapsed = input.Time - time;
        var wasPlaced = estimate.Gps.Placed;
        var widestVariance = estimate.Filter.PositionVariance;
        var measurements = input.Measurements.Where(measurement =>
            Math.Abs(input.Time - measurement.CaptureTime) <= MaxLateness
        );

        // At one instant the wheels go first and the fix last, so that it meets a pose that is up to date.
        foreach (var measurement in measurements.OrderBy(each => (each.CaptureTime, each is GpsFix, each is ImuSample)))
        {
            AdvanceTo(Math.Min(measurement.CaptureTime, input.Time));
            if (WheelsJustLost && time - measurement.CaptureTime > RewindBuffer.MaxCarryForward)
            {
                continue;
            }

            widestVariance = Math.Max(widestVariance, estimate.Filter.PositionVariance);
            var yaw = estimate.Filter[State.Yaw];
            var jumps = estimate.Gps.JumpsBelieved;
            Fuse(measurement, Math.Max(0, time - measurement.CaptureTime));
            var turned = Math.Abs(Angle.Wrap(estimate.Filter[State.Yaw] - yaw));
            leaptAt = turned > YawLeap || estimate.Gps.JumpsBelieved > jumps ? time : leaptAt;
        }

        AdvanceTo(input.Time);
        if (estimate.Gps.Placed)
        {
            var admitted = LeapSigmas * Math.Sqrt(widestVariance);
            leaptAt = !wasPlaced || estimate.Withheld.Length > Math.Max(MaxWithheld, admitted) ? time : leaptAt;
            ReleaseCorrections(elapsed);
        }
    }

    private void Fuse(IMeasurement measurement, double lateness)
    {
        switch (measurement)
        {
            case WheelSample wheels:
                estimate.Wheels.Fuse(ref estimate.Filter, wheels, vehicle, estimate.Imu.HasGyro);
                estimate.Track.Add(wheels);
                break;
            case ImuSample imu:
                estimate.Imu.Fuse(
                    ref estimate.Filter,
                    imu,
                    lateness,
                    estimate.Wheels.SteeredYawRate(estimate.Filter, vehicle),
                    estimate.Gps
                );
                break;
            case GpsFix fix:
                FuseFix(fix, lateness);
                break;
        }
    }

    private void FuseFix(GpsFix fix, double lateness)
    {
        ref var filter = ref estimate.Filter;
        var sigma = double.Hypot(
            Math.Max(LeastSigma, settings.GpsSigma ?? fix.Sigma ?? UnknownSigma),
            FixJitter * filter.Speed
        );
        var onMap = new MapFix(
            frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees),
            sigma,
            lateness + settings.GpsDelay,
            new(settings.AntennaX, settings.AntennaY)
        );
        if (!onMap.Position.IsFinite || !double.IsFinite(sigma))
        {
            return;
        }

        if (!estimate.Gps.Placed)
        {
            estimate.Gps.TryPlace(ref filter, onMap, frame, estimate.Imu, estimate.Wheels.Present);
            if (
                !estimate.Gps.Placed
                && settings.StartAlongRoute
                && route is not null
                && estimate.Wheels.Still
                && ++fixesAtRest > FixesBeforeGuess
            )
            {
                // A heading from motion needs motion, and moving needs a heading. The first metre corrects the guess.
                var nearest = route.Points.Min(point => point.Position.DistanceTo(onMap.Position));
                estimate.Gps.Place(
                    ref filter,
                    onMap,
                    frame,
                    route.Points.First(point => point.Position.DistanceTo(onMap.Position) <= nearest + 0.5).Yaw,
                    GuessSigma
                );
            }

            return;
        }

        var before = filter.Pose.Position;
        var weighedSigma = estimate.Gps.Fuse(ref filter, onMap, frame);
        estimate.Track.Add(onMap.Position, weighedSigma, filter[State.Yaw]);
        estimate.Withheld += filter.Pose.Position - before;
    }

    private void AdvanceTo(double target)
    {
        while (time < target)
        {
            var next = target - time > 1.5 * Tick.Period ? time + Tick.Period : target;
            Predict(next - time);
            time = next;
        }
    }

    /// <summary>The process noise: how far the car may stray from its arc in <paramref name="dt"/> seconds.</summary>
    private void Predict(double dt)
    {
        ref var filter = ref estimate.Filter;
        double speed = Math.Abs(filter.Speed),
            yawRate = Math.Abs(filter[State.YawRate]);
        var acceleration = Math.Max(vehicle.MaxAcceleration, vehicle.MaxBraking);
        var yawAcceleration = speed * vehicle.MaxSteerRate / vehicle.Wheelbase + acceleration * vehicle.MaxCurvature;
        var speedVariance = Squared(Math.Max(acceleration, 4)) * AccelerationMemory() * dt;
        filter.Predict(dt, speedVariance, Squared(yawAcceleration / 2) * Tick.Period * dt);

        // Tyres wander with distance and slip with sideways force; at rest, the car may be creeping unnoticed.
        var wander = estimate.Wheels.Still
            ? 0.1 * Squared(estimate.Wheels.Creep)
            : Squared(0.004) * speed + Squared(0.002 * speed * speed * yawRate);
        filter.LoosenPosition(wander * dt);

        // A gyro's scale is good to a percent or so; the steering's, once learnt, to several, and its centre to a fifth
        // of a degree. Where they differ by more, the car is skidding or one of them is wrong.
        var steeringError = 0.003 * speed / vehicle.Wheelbase + 0.06 * yawRate;
        var conflict = estimate.Wheels.Present
            ? Math.Abs(estimate.Wheels.SteeredYawRate(filter, vehicle) - filter[State.YawRate])
            : 0;
        var yawDrift = estimate.Imu.HasGyro
            ? 0.0001 + 0.005 * yawRate + Math.Max(0, conflict - steeringError - GyroSlack) / 2
            : steeringError;
        filter.Loosen(Squared(yawDrift) * dt, [new(State.Yaw)]);
        filter.Loosen(Squared(5e-5) * dt, [new(State.GyroBias)]);
        filter.Loosen(Squared(5e-5) * speed * dt, [new(State.WheelScale)]);
        filter.Loosen(Squared(1e-4) * dt, [new(State.HeadingOffset)]);
        filter.Loosen(Squared(HeadingDriftWalk) * dt, [new(State.HeadingDrift)]);
        filter.Loosen(Squared(1e-3) * speed * dt, [new(State.CurvatureScale)]);
        filter.Loosen(Squared(1e-5) * speed * dt, [new(State.CurvatureOffset)]);

        estimate.Wheels.Age += dt;
        estimate.Imu.Pass(dt);
        if (estimate.Gps.Age <= OutageAfter && estimate.Gps.Age + dt > OutageAfter)
        {
            BeginDeadReckoning();
        }

        estimate.Gps.Pass(dt);
        estimate.Track.Pass(dt, estimate.Wheels.Present);
    }

    /// <summary>
    /// Seconds for which an unknown acceleration is taken to last. When the wheels and the fixes fall silent together,
    /// as in a freeze, the gate brakes throughout, so the doubt about the speed must grow as fast as braking changes
    /// it.
    /// </summary>
    private double AccelerationMemory()
    {
        var unmeasuredFor = WheelsJustLost ? Math.Min(estimate.Wheels.Age, estimate.Gps.Age) : 0;
        return Math.Max(Tick.Period, 2 * unmeasuredFor);
    }

    /// <summary>
    /// A heading that does not follow the gyro's bias has a reference of its own, such as a second antenna. Unless the
    /// fixes have shown it to drift, no drift is then the best guess. The doubt about that stays in the covariance.
    /// </summary>
    private void BeginDeadReckoning()
    {
        ref var filter = ref estimate.Filter;
        var hasOwnReference = filter.IsSignificant([new(State.GyroBias), new(State.HeadingDrift, -1)]);
        if (hasOwnReference && estimate.Imu.Age < OutageAfter && !filter.IsSignificant([new(State.HeadingDrift)]))
        {
            var before = filter.Pose.Position;
            filter.AssumeZero(State.HeadingDrift);
            estimate.Withheld += filter.Pose.Position - before;
        }
    }

    /// <summary>
    /// Lets the fixes' corrections into the output gradually, so that they never jerk the steering. Without wheels, the
    /// fixes are the motion itself.
    /// </summary>
    private void ReleaseCorrections(double dt)
    {
        const double TimeConstant = 0.15,
            SettlingTime = 1;
        estimate.Uptime += dt;
        var withheld = estimate.Withheld.Length;
        var settlingOnPoorFixes = estimate.Uptime < SettlingTime && estimate.Gps.Sigma > PoorFix;
        if (withheld is 0 or > MaxWithheld || !estimate.Wheels.Present || settlingOnPoorFixes)
        {
            estimate.Withheld = default;
            return;
        }

        // At rest, what the noise of the fixes can explain waits until the car moves.
        var noise = 2 * Math.Min(estimate.Gps.Sigma, PoorFix);
        var due = estimate.Wheels.Still && estimate.Uptime > SettlingTime ? Math.Max(0, withheld - noise) : withheld;
        var released = Math.Min(
            due * Math.Min(1, dt / TimeConstant),
            (0.15 + 0.03 * Math.Abs(estimate.Filter.Speed)) * dt
        );
        estimate.Withheld *= 1 - released / withheld;
    }

    private EgoState Report()
    {
        var pose = estimate.Filter.Pose;
        var still = estimate.Wheels.Still;
        var unfiltered = Squared(estimate.Gps.Wander) + Squared(estimate.Gps.Doubt);
        var withheldAcross = estimate.Withheld.Dot(Vec2.Toward(pose.Yaw).Left);
        return new(
            time,
            ++sequence,
            pose with
            {
                Position = pose.Position - estimate.Withheld,
            },
            still ? 0 : estimate.Filter.Speed
        )
        {
            YawRate = still ? 0 : estimate.Filter[State.YawRate],
            Steer = estimate.Wheels.Steer,
            Gear = estimate.Wheels.Gear,
            Manual = estimate.Wheels.Manual,
            Roll = estimate.Imu.Roll,
            Pitch = estimate.Imu.Pitch,
            PositionSigma = Math.Sqrt(estimate.Filter.PositionVariance + estimate.Withheld.LengthSquared + unfiltered),
            LateralSigma = Math.Sqrt(estimate.Filter.LateralVariance + Squared(withheldAcross) + unfiltered),
            LeaptAt = leaptAt,
            WheelCheck = estimate.Track.Verdict,
            FixAge = estimate.Gps.Age,
            ImuAge = estimate.Imu.Age,
            WheelAge = estimate.Wheels.Age,
            Filter = estimate.Save(),
        };
    }
}
