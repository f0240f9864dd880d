using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>
/// Initialises the filter's pose on the map, and from then on corrects it with GPS fixes behind a two-dimensional
/// Mahalanobis gate.
/// </summary>
internal struct GpsFusion()
{
    /// <summary>An IMU's heading initialises the yaw if it is less than this many seconds old.</summary>
    private const double MaxHeadingAge = 0.25;

    /// <summary>How far an IMU is expected to be out of line with the car, in radians.</summary>
    private const double MountingSigma = 0.007;

    // Without a heading, the yaw is taken from a track of at least this many metres and this many sigmas of a fix.
    private const double MinTrackLength = 0.5;
    private const double MinTrackSigmas = 12;

    /// <summary>The share by which the wheels may disagree about the length of that track.</summary>
    private const double MaxTrackLengthError = 0.3;

    /// <summary>The error of a yaw from the track, beyond what the noise of its two fixes causes, in radians.</summary>
    private const double TrackYawSigma = 0.02;

    /// <summary>Chi-squared with two degrees of freedom: one good fix in 20,000 is rejected.</summary>
    private const double MaxNis = 20;

    /// <summary>
    /// Seconds for which a jump in the fixes is taken for multipath. After that it counts as
    /// <see cref="GpsDisagreement"/>.
    /// </summary>
    private const double MultipathTimeout = 5;

    /// <summary>Seconds after which a jump is accepted. The car has come to rest long before.</summary>
    private const double JumpTimeout = 30;

    /// <summary>
    /// Seconds of agreement after which the first fixes are no longer suspected of being the wrong ones.
    /// </summary>
    private const double FullTimeoutAfter = 1;

    /// <summary>
    /// A disagreement that begins below this many metres is drift of the filter, not multipath, and is soon accepted.
    /// </summary>
    private const double SmallDisagreement = 0.5;

    /// <summary>A difference of this many times a fix's error is not its noise.</summary>
    private const double JumpSigmas = 6;

    /// <summary>Metres driven in agreement with the fixes that confirm the yaw.</summary>
    private const double YawConfirmingDistance = 10;

    /// <summary>
    /// A disagreement that grows by a metre within this many metres of driving points to a wrong yaw.
    /// </summary>
    private const double DistancePerMetreOfYawError = 5;

    /// <summary>A rate of drift is measured over at least this many metres, so that it is finite at rest.</summary>
    private const double MinDriftDistance = 1;

    /// <summary>The most uncertainty that one forced fix adds to the wheels' scale.</summary>
    private const double MaxWheelScaleSigma = 0.05;

    // Scatter above this many times the stated error, plus this many metres, replaces that error.
    private const double UnderstatedRatio = 1.5;
    private const double UnderstatedTolerance = 0.01;

    /// <summary>If a fix's error rises by this factor, the earlier fixes probably had too much weight.</summary>
    private const double SigmaRiseRatio = 2;

    /// <summary>
    /// The least share of the stated error that is taken to change slowly, so that no averaging removes it.
    /// </summary>
    private const double MinWanderShare = 0.3;

    /// <summary>Fixes more than this many seconds apart say nothing about the scatter.</summary>
    private const double MaxScatterInterval = 1.5;

    /// <summary>How far the delay of the fixes is expected to be from the configured one, in seconds.</summary>
    private const double DelaySigma = 0.08;

    private RecentMotion motion;
    private OutlierGate gate;
    private GpsScatterEstimator scatter = new();

    /// <summary>The last fix less where the filter had the antenna after that fix.</summary>
    private Vec2 postFitResidual;

    /// <summary>The error that the last fix was given, whether or not it was accepted.</summary>
    private double lastSigma;
    private double sinceLastFix = Estimate.Never;

    /// <summary>Metres driven with accepted fixes since the last forced one.</summary>
    private double agreedDistance;

    /// <summary>Metres driven since the present disagreement began.</summary>
    private double disagreedDistance;
    private Vec2 lastInnovation;

    /// <summary>The innovation with which the present disagreement began.</summary>
    private Vec2 firstInnovation;

    /// <summary>Before initialisation: an earlier fix.</summary>
    private Vec2 trackStart = new(double.NaN, double.NaN);

    /// <summary>Where dead reckoning had the antenna at that fix.</summary>
    private Vec2 reckonedStart;

    /// <summary>The filter has a position and a heading.</summary>
    public bool IsInitialised { get; private set; }

    /// <summary>Seconds since a fix was accepted.</summary>
    public double Age { get; private set; } = Estimate.Never;

    /// <summary>The error of the last accepted fix, in metres.</summary>
    public double Sigma { get; private set; }

    /// <summary>
    /// The part of the receiver's stated error that does not show as scatter, in metres. It is correlated from fix to
    /// fix, so the filter follows it and cannot count it in its own variance.
    /// </summary>
    public double Wander { get; private set; }

    /// <summary>How often a jump of the fixes has been accepted.</summary>
    public double AcceptedJumps { get; private set; }

    /// <summary>The meridian convergence where the car is: map yaw less true yaw.</summary>
    public double Convergence { get; private set; }

    /// <summary>
    /// Metres between the filter and fixes that have contradicted it for too long to ignore. Nothing tells which is
    /// right, so it counts as uncertainty, which brings the car to rest before its position jumps.
    /// </summary>
    public readonly double GpsDisagreement =>
        gate.DisagreesSteadily && Age > MultipathTimeout ? lastInnovation.Length : 0;

    public readonly bool ConfirmsYaw => agreedDistance > YawConfirmingDistance;

    /// <summary>Call before the filter moves on by <paramref name="dt"/> seconds.</summary>
    public void NoteMotion(in Ekf filter, double dt, bool hasWheels)
    {
        if (hasWheels)
        {
            motion.Advance(filter, dt);
        }
        else
        {
            motion.Clear();
        }
    }

    public void Advance(double dt)
    {
        Age += dt;
        sinceLastFix += dt;
    }

    /// <summary>
    /// Takes the heading from the IMU if it has one, and otherwise from the track once the car has moved far enough.
    /// </summary>
    public void TryInitialise(ref Ekf filter, MapFix fix, MapFrame frame, in ImuFusion imu, bool hasWheels)
    {
        if (imu.Age < MaxHeadingAge && !double.IsNaN(imu.TrueYaw))
        {
            var yaw = imu.TrueYaw + filter[State.YawRate] * imu.Age + frame.ConvergenceAt(fix.Position);
            Initialise(ref filter, fix, frame, yaw, imu.HeadingSigma);

            // The IMU measured the sum of yaw and offset, so an error of its mounting changes them in opposite ways.
            filter.Set(State.HeadingOffset, 0, 0);
            filter.AddProcessNoise(MountingSigma * MountingSigma, [new(State.Yaw), new(State.HeadingOffset, -1)]);
        }
        else
        {
            TryInitialiseFromTrack(ref filter, fix, frame, hasWheels);
        }
    }

    public void Initialise(ref Ekf filter, MapFix fix, MapFrame frame, double yaw, double yawSigma)
    {
        filter.Set(State.Yaw, Angle.Wrap(yaw), yawSigma);
        var leverArm = fix.PredictedBy(filter, motion) - filter.Pose.Position;
        var position = fix.Position - leverArm;
        var sigma = double.Hypot(fix.Sigma, fix.Antenna.Length * yawSigma);
        filter.Set(State.X, position.X, sigma);
        filter.Set(State.Y, position.Y, sigma);
        filter.Set(State.HeadingOffset, 0, MountingSigma);
        ForgetDelay(ref filter, fix);
        IsInitialised = true;
        sinceLastFix = 0;
        lastSigma = fix.Sigma;
        Wander = fix.Sigma;
        RecordAccepted(fix, frame);
    }

    /// <returns>The error that the fix was given: the stated one, or the scatter if that is clearly larger.</returns>
    public double Fuse(ref Ekf filter, MapFix fix, MapFrame frame)
    {
        if (sinceLastFix > MaxScatterInterval)
        {
            scatter.Interrupt();
        }
        else
        {
            scatter.Add(fix.Innovation(filter, motion) - postFitResidual);
        }

        var isUnderstated = scatter.Sigma > UnderstatedRatio * fix.Sigma + UnderstatedTolerance;
        var sigma = isUnderstated ? scatter.Sigma : fix.Sigma;
        if (isUnderstated && sigma > SigmaRiseRatio * lastSigma && !ConfirmsYaw)
        {
            // Soon after start-up the position comes from a few fixes, which were given too much weight.
            filter.AddPositionNoise(sigma * sigma);
        }

        if (TryCorrect(ref filter, fix with { Sigma = sigma }, frame))
        {
            var unexplainedVariance = fix.Sigma * fix.Sigma - UnderstatedRatio * scatter.Sigma * scatter.Sigma;
            Wander = Math.Max(Math.Sqrt(Math.Max(0, unexplainedVariance)), MinWanderShare * fix.Sigma);
        }

        postFitResidual = fix.Innovation(filter, motion);
        lastSigma = sigma;
        return sigma;
    }

    /// <summary>The normalised innovation squared, yᵀ S⁻¹ y, with the 2 × 2 inverse written out.</summary>
    private static double Nis(
        in Ekf filter,
        Vec2 y,
        double sigma,
        ReadOnlySpan<Term> jacobianX,
        ReadOnlySpan<Term> jacobianY
    )
    {
        var noise = sigma * sigma;
        var xx = filter.Covariance(jacobianX, jacobianX) + noise;
        var yy = filter.Covariance(jacobianY, jacobianY) + noise;
        var xy = filter.Covariance(jacobianX, jacobianY);
        var determinant = xx * yy - xy * xy;
        return (yy * y.X * y.X - 2 * xy * y.X * y.Y + xx * y.Y * y.Y) / determinant;
    }

    /// <summary>
    /// Aligns the dead-reckoned chord with the measured one, which works in a bend and in reverse too.
    /// </summary>
    private void TryInitialiseFromTrack(ref Ekf filter, MapFix fix, MapFrame frame, bool hasWheels)
    {
        // At the first fix the track is NaN, so it passes this test, is not usable, and only sets the start.
        var track = fix.Position - trackStart;
        if (track.Length < Math.Max(MinTrackLength, MinTrackSigmas * fix.Sigma))
        {
            return;
        }

        var reckoned = fix.PredictedBy(filter, motion) - reckonedStart;
        var isUsable = hasWheels ? Math.Abs(reckoned.Length / track.Length - 1) < MaxTrackLengthError : track.IsFinite;
        if (isUsable)
        {
            var yaw = hasWheels ? filter[State.Yaw] + track.Bearing - reckoned.Bearing : track.Bearing;
            var yawSigma = TrackYawSigma + 2 * fix.Sigma / track.Length;
            Initialise(ref filter, fix, frame, yaw, yawSigma);
        }

        trackStart = fix.Position;
        reckonedStart = fix.PredictedBy(filter, motion);
    }

    /// <returns>Whether the fix was accepted.</returns>
    private bool TryCorrect(ref Ekf filter, MapFix fix, MapFrame frame)
    {
        var predicted = fix.PredictedBy(filter, motion);
        var innovation = fix.Position - predicted;
        var byYaw = (predicted - filter.Pose.Position).Left;
        var byDelay = -fix.VelocityBy(filter, motion);
        ReadOnlySpan<Term> jacobianX = [new(State.X), new(State.Yaw, byYaw.X), new(State.ExtraGpsDelay, byDelay.X)];
        ReadOnlySpan<Term> jacobianY = [new(State.Y), new(State.Yaw, byYaw.Y), new(State.ExtraGpsDelay, byDelay.Y)];
        var fits = Nis(filter, innovation, fix.Sigma, jacobianX, jacobianY) < MaxNis;

        // Even a filter that faces backwards moves away from good fixes no faster than twice the car's speed.
        var driven = Math.Abs(filter.Speed) * sinceLastFix;
        var isSteady = innovation.DistanceTo(lastInnovation) < SmallDisagreement + JumpSigmas * fix.Sigma + 2 * driven;
        FollowDisagreement(innovation, driven);

        var beganSmall = firstInnovation.Length < SmallDisagreement;
        var suspectsYaw = SuspectsYaw(innovation);
        var fullTimeoutAfter = suspectsYaw ? double.PositiveInfinity : FullTimeoutAfter;
        var decision = gate.Decide(fits, isSteady, sinceLastFix, Timeout(beganSmall, suspectsYaw), fullTimeoutAfter);
        lastInnovation = innovation;
        sinceLastFix = 0;
        if (decision == GateDecision.Reject)
        {
            return false;
        }

        agreedDistance += driven;
        if (decision == GateDecision.ForceAccept)
        {
            var isJump = !beganSmall && !suspectsYaw && innovation.Length > JumpSigmas * fix.Sigma;
            if (isJump)
            {
                AcceptedJumps++;
            }

            if (suspectsYaw)
            {
                // A car that goes another way than was thought has passed for one whose fixes are late.
                ForgetDelay(ref filter, fix);
                innovation = fix.Innovation(filter, motion);
            }

            InflateCovariance(ref filter, innovation);
            agreedDistance = 0;
        }

        // The first correction moves the state, so the second needs a new innovation.
        filter.Correct(innovation.X, fix.Sigma, jacobianX);
        filter.Correct(fix.Innovation(filter, motion).Y, fix.Sigma, jacobianY);
        RecordAccepted(fix, frame);
        return true;
    }

    private void FollowDisagreement(Vec2 innovation, double driven)
    {
        if (gate.DisagreesSteadily)
        {
            disagreedDistance += driven;
        }
        else
        {
            firstInnovation = innovation;
            disagreedDistance = 0;
        }
    }

    /// <summary>A jump keeps its size. A disagreement that grows with the distance driven points to the yaw.</summary>
    private readonly bool SuspectsYaw(Vec2 innovation)
    {
        var growth = innovation.DistanceTo(firstInnovation);
        return !ConfirmsYaw && growth > Math.Max(SmallDisagreement, disagreedDistance / DistancePerMetreOfYawError);
    }

    /// <summary>Seconds for which the present disagreement is rejected.</summary>
    private readonly double Timeout(bool beganSmall, bool suspectsYaw)
    {
        if (beganSmall)
        {
            return scatter.IsErratic ? MultipathTimeout : 0;
        }

        return suspectsYaw ? MultipathTimeout : JumpTimeout;
    }

    /// <summary>
    /// A constant disagreement is an error of the position. One that grew along the way makes the yaw and the wheels'
    /// scale uncertain too.
    /// </summary>
    private readonly void InflateCovariance(ref Ekf filter, Vec2 innovation)
    {
        var growth = innovation.DistanceTo(firstInnovation);
        var driftPerMetre = Math.Min(1, growth / Math.Max(MinDriftDistance, disagreedDistance));
        var driftVariance = driftPerMetre * driftPerMetre;
        filter.AddPositionNoise(innovation.LengthSquared);
        filter.AddProcessNoise(driftVariance, [new(State.Yaw), new(State.HeadingOffset, -1)]);
        filter.AddProcessNoise(
            Math.Min(driftVariance, MaxWheelScaleSigma * MaxWheelScaleSigma),
            [new(State.WheelScale)]
        );
    }

    /// <summary>
    /// The later the fixes are, the further a moving car has gone since, so the two errors go together.
    /// </summary>
    private readonly void ForgetDelay(ref Ekf filter, MapFix fix)
    {
        filter.Set(State.ExtraGpsDelay, 0, 0);
        var velocity = fix.VelocityBy(filter, motion);
        filter.AddProcessNoise(
            DelaySigma * DelaySigma,
            [new(State.ExtraGpsDelay), new(State.X, velocity.X), new(State.Y, velocity.Y)]
        );
    }

    private void RecordAccepted(MapFix fix, MapFrame frame)
    {
        Age = 0;
        Sigma = fix.Sigma;
        Convergence = frame.ConvergenceAt(fix.Position);
    }
}
