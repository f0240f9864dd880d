using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Localisation;

/// <summary>A fix on the map.</summary>
/// <param name="Lateness">Seconds by which it is older than the filter.</param>
/// <param name="Antenna">Where the antenna sits on the car.</param>
internal readonly record struct MapFix(Vec2 Position, double Sigma, double Lateness, Vec2 Antenna)
{
    /// <summary>Where the filter has the antenna at the time of the fix.</summary>
    public Vec2 ExpectedBy(in MotionFilter filter) =>
        filter.Pose.Advanced(-filter.Speed * Lateness, -filter[State.YawRate] * Lateness).ToMap(Antenna);
}

/// <summary>Places the filter on the map, and feeds it with fixes from then on.</summary>
internal struct GpsFusion()
{
    /// <summary>
    /// Seconds for which a jump in the fixes is taken for a reflection, and after which it is believed. In between, the
    /// position is in <see cref="Doubt"/>.
    /// </summary>
    private const double Reflection = 5,
        Patience = 30;

    /// <summary>
    /// Seconds of agreement after which the first fixes are no longer suspected of having been the wrong ones.
    /// </summary>
    private const double Established = 1;

    /// <summary>
    /// A disagreement that begins below this many metres is the filter drifting, not a reflection, and is soon given
    /// way to.
    /// </summary>
    private const double SmallDisagreement = 0.5;

    /// <summary>Chi-squared with two degrees of freedom: one sound fix in 20,000 is rejected.</summary>
    private const double GateSize = 20;

    /// <summary>Metres driven in agreement with the fixes that prove the yaw.</summary>
    private const double ProvingDistance = 10;

    /// <summary>How far an IMU is expected to be out of line with the car, in radians.</summary>
    private const double MountingSigma = 0.007;

    /// <summary>Scatter above this many times the stated error, plus so many metres, replaces that error.</summary>
    private const double UnderstatedRatio = 1.5,
        UnderstatedSlack = 0.01;

    /// <summary>
    /// The least share of the stated error that is taken to wander slowly, so that no averaging removes it.
    /// </summary>
    private const double LeastWanderShare = 0.3;

    /// <summary>Fixes more than this many seconds apart say nothing about the scatter.</summary>
    private const double MaxScatterInterval = 1.5;

    /// <summary>A disagreement of this many times a fix's error is not its noise.</summary>
    private const double JumpSigmas = 6;

    private OutlierGate gate;
    private ScatterMeter scatter = new();

    /// <summary>The last fix less where the filter had the antenna once it had dealt with that fix.</summary>
    private Vec2 leftOver;

    /// <summary>The error that the last fix was weighed with, whether or not it was accepted.</summary>
    private double lastSigma;
    private double sinceHeard = Estimate.Never,
        agreedDistance,
        disputedDistance;
    private Vec2 lastResidual,
        firstDisputed;

    /// <summary>Before the filter is placed: an earlier fix, and where dead reckoning had the antenna then.</summary>
    private Vec2 trackStart = new(double.NaN, double.NaN),
        reckonedStart;

    /// <summary>The filter has a position and a heading.</summary>
    public bool Placed { get; private set; }

    /// <summary>Seconds since a fix was accepted.</summary>
    public double Age { get; private set; } = Estimate.Never;

    /// <summary>The error of the last accepted fix.</summary>
    public double Sigma { get; private set; }

    /// <summary>
    /// The part of the receiver's stated error that does not show as scatter, in metres. It is much the same from fix
    /// to fix, so the filter follows it and cannot count it in its own variance.
    /// </summary>
    public double Wander { get; private set; }

    /// <summary>How often the filter has given way to a jump of the fixes.</summary>
    public double JumpsBelieved { get; private set; }

    /// <summary>Map yaw less true yaw, where the car is.</summary>
    public double Convergence { get; private set; }

    /// <summary>
    /// Metres between the filter and fixes that have contradicted it for too long to dismiss. Nothing tells which is
    /// right, so it counts as uncertainty, which brings the car to rest before its position leaps.
    /// </summary>
    public readonly double Doubt => gate.Disputing && Age > Reflection ? lastResidual.Length : 0;

    public readonly bool ConfirmsYaw => agreedDistance > ProvingDistance;

    public void Pass(double dt) => (Age, sinceHeard) = (Age + dt, sinceHeard + dt);

    /// <summary>
    /// Takes the heading from the IMU if it has one, and otherwise from the track once the car has moved far enough.
    /// </summary>
    public void TryPlace(ref MotionFilter filter, MapFix fix, MapFrame frame, in ImuFusion imu, bool hasWheels)
    {
        if (imu.Age < 0.25 && !double.IsNaN(imu.TrueYaw))
        {
            var yaw = imu.TrueYaw + filter[State.YawRate] * imu.Age + frame.ConvergenceAt(fix.Position);
            Place(ref filter, fix, frame, yaw, imu.HeadingSigma);
            filter.Set(State.HeadingOffset, 0, 0);
            filter.Loosen(MountingSigma * MountingSigma, [new(State.Yaw), new(State.HeadingOffset, -1)]);
            return;
        }

        // Laying the dead-reckoned chord on the measured one works on a bend and in reverse too.
        Vec2 track = fix.Position - trackStart,
            reckoned = fix.ExpectedBy(filter) - reckonedStart;
        if (track.Length < Math.Max(0.5, 12 * fix.Sigma))
        {
            return;
        }

        if (hasWheels ? Math.Abs(reckoned.Length / track.Length - 1) < 0.3 : track.IsFinite)
        {
            var yaw = hasWheels ? filter[State.Yaw] + track.Bearing - reckoned.Bearing : track.Bearing;
            Place(ref filter, fix, frame, yaw, 0.02 + 2 * fix.Sigma / track.Length);
        }

        (trackStart, reckonedStart) = (fix.Position, fix.ExpectedBy(filter));
    }

    public void Place(ref MotionFilter filter, MapFix fix, MapFrame frame, double yaw, double yawSigma)
    {
        filter.Set(State.Yaw, Angle.Wrap(yaw), yawSigma);
        var position = fix.Position - (fix.ExpectedBy(filter) - filter.Pose.Position);
        var sigma = double.Hypot(fix.Sigma, fix.Antenna.Length * yawSigma);
        filter.Set(State.X, position.X, sigma);
        filter.Set(State.Y, position.Y, sigma);
        filter.Set(State.HeadingOffset, 0, MountingSigma);
        (Placed, sinceHeard) = (true, 0);
        lastSigma = fix.Sigma;
        Wander = fix.Sigma;
        Accepted(fix, frame);
    }

    /// <returns>
    /// The error that the fix was weighed with: the stated one, or the scatter if that is clearly larger.
    /// </returns>
    public double Fuse(ref MotionFilter filter, MapFix fix, MapFrame frame)
    {
        if (sinceHeard > MaxScatterInterval)
        {
            scatter.Interrupt();
        }
        else
        {
            scatter.Add(fix.Position - fix.ExpectedBy(filter) - leftOver);
        }

        var understated = scatter.Sigma > UnderstatedRatio * fix.Sigma + UnderstatedSlack;
        var sigma = understated ? scatter.Sigma : fix.Sigma;
        if (understated && sigma > 2 * lastSigma && !ConfirmsYaw)
        {
            // A young filter rests on a few fixes, and it trusted them too much.
            filter.LoosenPosition(sigma * sigma);
        }

        if (Weigh(ref filter, fix with { Sigma = sigma }, frame))
        {
            var unexplained = fix.Sigma * fix.Sigma - UnderstatedRatio * scatter.Sigma * scatter.Sigma;
            Wander = Math.Max(Math.Sqrt(Math.Max(0, unexplained)), LeastWanderShare * fix.Sigma);
        }

        leftOver = fix.Position - fix.ExpectedBy(filter);
        return lastSigma = sigma;
    }

    /// <returns>Whether the fix was accepted.</returns>
    private bool Weigh(ref MotionFilter filter, MapFix fix, MapFrame frame)
    {
        var expected = fix.ExpectedBy(filter);
        Vec2 residual = fix.Position - expected,
            byYaw = (expected - filter.Pose.Position).Left;
        ReadOnlySpan<Term> east = [new(State.X), new(State.Yaw, byYaw.X)],
            north = [new(State.Y), new(State.Yaw, byYaw.Y)];
        var noise = fix.Sigma * fix.Sigma;
        double xx = filter.Covariance(east, east) + noise,
            yy = filter.Covariance(north, north) + noise,
            xy = filter.Covariance(east, north);
        var surprise =
            (yy * residual.X * residual.X - 2 * xy * residual.X * residual.Y + xx * residual.Y * residual.Y)
            / (xx * yy - xy * xy);

        // Even a filter that faces backwards parts from sound fixes no faster than twice the car's speed.
        var driven = Math.Abs(filter.Speed) * sinceHeard;
        var steady = residual.DistanceTo(lastResidual) < SmallDisagreement + 6 * fix.Sigma + 2 * driven;
        (firstDisputed, disputedDistance) = gate.Disputing ? (firstDisputed, disputedDistance + driven) : (residual, 0);

        // A jump keeps its size. A disagreement that grows with the way driven, on a yaw not yet proven, is the yaw's
        // fault.
        var astray =
            !ConfirmsYaw && residual.DistanceTo(firstDisputed) > Math.Max(SmallDisagreement, disputedDistance / 5);
        var drifting = firstDisputed.Length < SmallDisagreement;
        var patience =
            drifting ? (scatter.Erratic ? Reflection : 0)
            : astray ? Reflection
            : Patience;
        var verdict = gate.Judge(
            surprise < GateSize,
            steady,
            sinceHeard,
            patience,
            astray ? double.PositiveInfinity : Established
        );
        (lastResidual, sinceHeard) = (residual, 0);
        if (verdict == Verdict.Reject)
        {
            return false;
        }

        agreedDistance += driven;
        if (verdict == Verdict.Yield)
        {
            JumpsBelieved += !drifting && !astray && residual.Length > JumpSigmas * fix.Sigma ? 1 : 0;
            GiveWay(ref filter, residual);
        }

        filter.Correct(residual.X, fix.Sigma, east);
        filter.Correct(fix.Position.Y - fix.ExpectedBy(filter).Y, fix.Sigma, north);
        Accepted(fix, frame);
        return true;
    }

    /// <summary>
    /// A constant disagreement is a matter of position. One that grew along the way puts the yaw and the wheels in
    /// doubt.
    /// </summary>
    private void GiveWay(ref MotionFilter filter, Vec2 residual)
    {
        var drift = Math.Min(1, residual.DistanceTo(firstDisputed) / Math.Max(1, disputedDistance));
        filter.LoosenPosition(residual.LengthSquared);
        filter.Loosen(drift * drift, [new(State.Yaw), new(State.HeadingOffset, -1)]);
        filter.Loosen(Math.Min(drift * drift, 0.05 * 0.05), [new(State.WheelScale)]);
        agreedDistance = 0;
    }

    private void Accepted(MapFix fix, MapFrame frame) =>
        (Age, Sigma, Convergence) = (0, fix.Sigma, frame.ConvergenceAt(fix.Position));
}
