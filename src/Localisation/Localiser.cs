using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Routes;
using Tiller.Core.Stages;
using Tiller.Core.Vehicles;

namespace Tiller.Localisation;

/// <summary>
/// Fuses GPS, IMU and wheels in an extended Kalman filter (<see cref="Ekf"/>). It gives a state on every tick, once it
/// has a position and a heading. See docs/localisation.md.
/// </summary>
internal sealed class Localiser(LocalisationSettings settings, MapFrame frame, VehicleSpec vehicle, Route? route = null)
    : IStage<LocalisationInput, EgoState>
{
    /// <summary>After this many seconds without a tick, the car could be anywhere.</summary>
    private const double MaxGap = 3;

    /// <summary>A measurement further than this many seconds from its tick is ignored.</summary>
    private const double MaxLateness = 1;

    /// <summary>
    /// A longer prediction is made in steps of one tick. In seconds; the excess allows for a late tick.
    /// </summary>
    private const double MaxPredictionStep = 1.5 * Tick.Period;

    /// <summary>The error of a fix that states none, in metres along each axis.</summary>
    private const double DefaultFixSigma = 1;

    /// <summary>No fix is taken to be more exact than this, in metres along each axis.</summary>
    private const double MinFixSigma = 0.0005;

    /// <summary>Seconds by which the time of a fix is uncertain.</summary>
    private const double FixJitter = 0.002;

    /// <summary>Seconds without an accepted fix that make an outage: more than the period of a 1 Hz receiver.</summary>
    private const double OutageAfter = 1.2;

    /// <summary>
    /// The yaw is taken from the route only after this many fixes, so that an IMU has time to report.
    /// </summary>
    private const int FixesBeforeRouteYaw = 10;

    /// <summary>How far a standing car is expected to be out of line with its route, in radians.</summary>
    private const double RouteYawSigma = 0.15;

    /// <summary>Of the route's points within this many metres of being the nearest, the first gives that yaw.</summary>
    private const double RouteTieDistance = 0.5;

    /// <summary>
    /// A correction of the yaw by more radians than this, from one measurement, is a jump of the pose.
    /// </summary>
    private const double YawJump = 0.35;

    /// <summary>A correction that is applied at once is a jump too, unless it is within this many sigmas.</summary>
    private const double JumpSigmas = 3;

    // The errors that are assumed for the last state when its saved filter cannot be loaded: m/s, rad/s, m and rad.
    private const double ResumedSpeedSigma = 0.5;
    private const double ResumedYawRateSigma = 0.1;
    private const double MinResumedPositionSigma = 0.05;
    private const double ResumedYawSigma = 0.02;

    private readonly MotionModel motion = new(vehicle);
    private readonly RewindBuffer rewind = new();
    private readonly SimulatorBreaks breaks = new();
    private int fixesAtRest;
    private double leaptAt;
    private Estimate estimate = new();
    private double time = double.NaN;
    private long sequence;

    private bool WheelsJustLost => !estimate.Wheels.IsPresent && estimate.Wheels.Age <= MaxGap;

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
        return estimate.Gps.IsInitialised ? Report() : null;
    }

    public void Resume(EgoState last)
    {
        time = last.CaptureTime;
        sequence = last.Sequence;
        leaptAt = last.LeaptAt;
        rewind.Clear();
        estimate = Estimate.Load(last.Filter) ?? new();
        if (!estimate.Gps.IsInitialised)
        {
            InitialiseFrom(last);
        }
    }

    private static double Squared(double value) => value * value;

    /// <summary>
    /// At one instant the wheels go first and the fix last, so that it corrects a pose that is up to date.
    /// </summary>
    private static int OrderAtOneInstant(IMeasurement measurement) =>
        measurement switch
        {
            GpsFix => 2,
            ImuSample => 1,
            _ => 0,
        };

    private static double YawOfRouteAt(Route route, Vec2 position)
    {
        var nearest = route.Points.Min(point => point.Position.DistanceTo(position));
        return route.Points.First(point => point.Position.DistanceTo(position) <= nearest + RouteTieDistance).Yaw;
    }

    private void InitialiseFrom(EgoState last)
    {
        estimate.Filter.Set(State.WheelSpeed, last.Speed, ResumedSpeedSigma);
        estimate.Filter.Set(State.YawRate, last.YawRate, ResumedYawRateSigma);
        var sigma = Math.Max(MinResumedPositionSigma, last.PositionSigma);
        var atRearAxle = new MapFix(last.Pose.Position, sigma, Lateness: 0, Antenna: default);
        estimate.Gps.Initialise(ref estimate.Filter, atRearAxle, frame, last.Pose.Yaw, ResumedYawSigma);
    }

    private void StepOrRewind(LocalisationInput input)
    {
        if (breaks.Intercept(input, ref estimate))
        {
            time = input.Time;
            rewind.Clear();
            return;
        }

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
        var canContinue = input.Time - time is >= 0 and <= MaxGap && estimate.Filter.IsFinite;
        if (!canContinue)
        {
            estimate = new();
            time = input.Time;
        }

        var elapsed = input.Time - time;
        var wasInitialised = estimate.Gps.IsInitialised;
        var largestVariance = estimate.Filter.PositionVariance;
        var measurements = input
            .Measurements.Where(measurement => Math.Abs(input.Time - measurement.CaptureTime) <= MaxLateness)
            .OrderBy(measurement => (measurement.CaptureTime, OrderAtOneInstant(measurement)));
        foreach (var measurement in measurements)
        {
            AdvanceTo(Math.Min(measurement.CaptureTime, input.Time));
            var lateness = Math.Max(0, time - measurement.CaptureTime);
            if (WheelsJustLost && lateness > RewindBuffer.MaxCarryForward)
            {
                continue;
            }

            largestVariance = Math.Max(largestVariance, estimate.Filter.PositionVariance);
            FuseAndWatchForJump(measurement, lateness);
        }

        AdvanceTo(input.Time);
        if (!estimate.Gps.IsInitialised)
        {
            return;
        }

        var maxCorrection = Math.Max(CorrectionSmoothing.MaxPending, JumpSigmas * Math.Sqrt(largestVariance));
        if (!wasInitialised || estimate.PendingCorrection.Length > maxCorrection)
        {
            leaptAt = time;
        }

        estimate.Uptime += elapsed;
        estimate.GpsDelay.Release(estimate.Filter.Speed * elapsed);
        CorrectionSmoothing.Release(ref estimate, elapsed);
    }

    private void FuseAndWatchForJump(IMeasurement measurement, double lateness)
    {
        var yawBefore = estimate.Filter[State.Yaw];
        var jumpsBefore = estimate.Gps.AcceptedJumps;
        Fuse(measurement, lateness);
        var yawCorrection = Math.Abs(Angle.Wrap(estimate.Filter[State.Yaw] - yawBefore));
        if (yawCorrection > YawJump || estimate.Gps.AcceptedJumps > jumpsBefore)
        {
            leaptAt = time;
        }
    }

    private void Fuse(IMeasurement measurement, double lateness)
    {
        switch (measurement)
        {
            case WheelSample wheels:
                estimate.Wheels.Fuse(ref estimate.Filter, wheels, vehicle, estimate.Imu.HasGyro);
                estimate.WheelCheck.Add(wheels);
                break;
            case ImuSample imu:
                var steeredYawRate = estimate.Wheels.SteeredYawRate(estimate.Filter, vehicle);
                estimate.Imu.Fuse(ref estimate.Filter, imu, lateness, steeredYawRate, estimate.Gps);
                break;
            case GpsFix fix:
                FuseFix(ToMap(fix, lateness));
                break;
        }
    }

    private MapFix ToMap(GpsFix fix, double lateness)
    {
        var statedSigma = Math.Max(MinFixSigma, settings.GpsSigma ?? fix.Sigma ?? DefaultFixSigma);
        var sigma = double.Hypot(statedSigma, FixJitter * estimate.Filter.Speed);
        var position = frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees);
        return new(position, sigma, lateness + settings.GpsDelay, new(settings.AntennaX, settings.AntennaY));
    }

    private void FuseFix(MapFix fix)
    {
        if (!fix.Position.IsFinite || !double.IsFinite(fix.Sigma))
        {
            return;
        }

        if (!estimate.Gps.IsInitialised)
        {
            TryInitialise(fix);
            return;
        }

        ref var filter = ref estimate.Filter;
        var filterBefore = filter;
        var before = estimate.Released.Pose.Position;
        var usedSigma = estimate.Gps.Fuse(ref filter, fix, frame);
        estimate.GpsDelay.Follow(filterBefore, ref filter, settings.GpsDelay);
        estimate.WheelCheck.Add(fix.Position, usedSigma, filter[State.Yaw]);
        estimate.PendingCorrection += estimate.Released.Pose.Position - before;
    }

    private void TryInitialise(MapFix fix)
    {
        estimate.Gps.TryInitialise(ref estimate.Filter, fix, frame, estimate.Imu, estimate.Wheels.IsPresent);
        if (estimate.Gps.IsInitialised || !settings.StartAlongRoute || route is null || !estimate.Wheels.IsAtRest)
        {
            return;
        }

        // The car cannot move without a heading, and the track gives none until it moves. So the route's heading is
        // assumed, and the first metre of driving corrects it.
        fixesAtRest++;
        if (fixesAtRest > FixesBeforeRouteYaw)
        {
            estimate.Gps.Initialise(ref estimate.Filter, fix, frame, YawOfRouteAt(route, fix.Position), RouteYawSigma);
        }
    }

    private void AdvanceTo(double target)
    {
        while (time < target)
        {
            var next = target - time > MaxPredictionStep ? time + Tick.Period : target;
            Predict(next - time);
            time = next;
        }
    }

    private void Predict(double dt)
    {
        var speedUnmeasuredFor = WheelsJustLost ? Math.Min(estimate.Wheels.Age, estimate.Gps.Age) : 0;
        estimate.Gps.NoteMotion(estimate.Filter, dt, estimate.Wheels.IsPresent);
        motion.Predict(ref estimate, dt, speedUnmeasuredFor);

        estimate.Wheels.Advance(dt);
        estimate.Imu.Advance(dt);
        var outageBegins = estimate.Gps.Age <= OutageAfter && estimate.Gps.Age + dt > OutageAfter;
        if (outageBegins)
        {
            BeginDeadReckoning();
        }

        estimate.Gps.Advance(dt);
        estimate.WheelCheck.Advance(dt, estimate.Wheels.IsPresent);
    }

    /// <summary>
    /// A heading that does not follow the gyro's bias has a reference of its own, such as a second antenna. Unless the
    /// fixes have shown it to drift, no drift is then the best estimate. The uncertainty stays in the covariance.
    /// </summary>
    private void BeginDeadReckoning()
    {
        ref var filter = ref estimate.Filter;
        var hasOwnReference = filter.IsSignificant([new(State.GyroBias), new(State.HeadingDrift, -1)]);
        var hasImu = estimate.Imu.Age < OutageAfter;
        if (hasOwnReference && hasImu && !filter.IsSignificant([new(State.HeadingDrift)]))
        {
            var before = filter.Pose.Position;
            filter.AssumeZero(State.HeadingDrift);
            estimate.PendingCorrection += filter.Pose.Position - before;
        }
    }

    private EgoState Report()
    {
        var filter = estimate.Released;
        var pending = estimate.PendingCorrection;
        var pose = filter.Pose with { Position = filter.Pose.Position - pending };
        var isAtRest = estimate.Wheels.IsAtRest;

        // Errors of the output that the filter's covariance does not hold.
        var gpsVariance = Squared(estimate.Gps.Wander) + Squared(estimate.Gps.GpsDisagreement);
        var lateralPending = pending.Dot(Vec2.Toward(pose.Yaw).Left);

        sequence++;
        return new(time, sequence, pose, isAtRest ? 0 : filter.Speed)
        {
            YawRate = isAtRest ? 0 : filter[State.YawRate],
            Steer = estimate.Wheels.Steer,
            Gear = estimate.Wheels.Gear,
            Manual = estimate.Wheels.Manual || breaks.IsPaused,
            Roll = estimate.Imu.Roll,
            Pitch = estimate.Imu.Pitch,
            PositionSigma = Math.Sqrt(filter.PositionVariance + pending.LengthSquared + gpsVariance),
            LateralSigma = Math.Sqrt(filter.LateralVariance + Squared(lateralPending) + gpsVariance),
            LeaptAt = leaptAt,
            PendingCorrection = pending,
            WheelCheck = estimate.WheelCheck.Result,
            FixAge = estimate.Gps.Age,
            ImuAge = estimate.Imu.Age,
            WheelAge = estimate.Wheels.Age,
            GpsDelay = GpsDelayCorrection.MeasuredDelay(estimate.Filter, settings.GpsDelay),
            Filter = estimate.Save(),
        };
    }
}
