using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Cluster.Gateways;

/// <summary>
/// Notices a pose that leaps when the commander changes. A new node's filter may believe its first fix, and
/// only the gateway still knows where the car was, so it reckons on from there by the wheels. Any thread may call it.
/// </summary>
internal sealed class RestartCheck(VehicleSpec vehicle)
{
    /// <summary>The poses may always differ by this many metres.</summary>
    private const double Slack = 0.3;

    /// <summary>And by this many standard deviations of the new one.</summary>
    private const double Sigmas = 3;

    /// <summary>Lateral error for each metre reckoned, from an error of the yaw.</summary>
    private const double DriftShare = 0.03;

    /// <summary>The same for each radian turned, from an error of the steering.</summary>
    private const double DriftShareInTurn = 0.15;

    /// <summary>How much further than its wheels the car may slide under full braking, as a share.</summary>
    private const double SlipShare = 0.1;

    /// <summary>A filter that had accepted no fix for this many seconds may have been rejecting a jump.</summary>
    private const double SuspectFixAge = 0.5;

    /// <summary>Seconds by which late fixes may have held the old pose back.</summary>
    private const double FixLateness = 0.2;

    /// <summary>In seconds. Even a 1 Hz receiver gives a fix in this time.</summary>
    private const double FirstFixWithin = 1.5;

    private readonly Lock mutex = new();
    private EgoState? known;
    private Pose reckoned;
    private double reckonedAt;
    private double speed;
    private double rolled;
    private double turned;
    private bool restarted;
    private bool hasLentPose;
    private double? firstReportAt;

    public void NodeEnded()
    {
        lock (mutex)
        {
            restarted = true;
            firstReportAt = null;
        }
    }

    public void Observe(WheelSample wheels)
    {
        lock (mutex)
        {
            var distance = wheels.Speed * (wheels.CaptureTime - reckonedAt);
            var turn = distance * vehicle.CurvatureAt(wheels.Steer);
            if (wheels.CaptureTime > reckonedAt && double.IsFinite(turn))
            {
                reckoned = reckoned.Advanced(distance, turn);
                reckonedAt = wheels.CaptureTime;
                speed = wheels.Speed;
                rolled += Math.Abs(distance);
                turned += Math.Abs(turn);
            }
        }
    }

    /// <summary>Where the car is by the wheels, with the doubt that this leaves. Null before the first state.</summary>
    public EgoState? Reckoned()
    {
        lock (mutex)
        {
            if (known is null)
            {
                return null;
            }

            hasLentPose = true;
            var error = Slack + rolled * (DriftShare + SlipShare + DriftShareInTurn * turned);
            return known with
            {
                CaptureTime = reckonedAt,
                Pose = reckoned,
                Speed = speed,
                YawRate = 0,
                PositionSigma = known.PositionSigma + error / Sigmas,
                PendingCorrection = default,
                Filter = [],
            };
        }
    }

    /// <summary>Takes each state that the node reports.</summary>
    /// <returns>Whether it is among a new node's first, and is not where the car should be.</returns>
    public bool Leaps(EgoState ego)
    {
        lock (mutex)
        {
            if (!restarted && ego.CaptureTime <= known?.CaptureTime)
            {
                // Localisation is silent, and the reckoning is newer than its last state.
                return false;
            }

            var leaps = restarted && known is not null && !Agrees(ego, known);
            firstReportAt ??= ego.CaptureTime;

            // A node that has started from the reckoned pose agrees with it until its first fix.
            var mayLackFix = restarted && hasLentPose && ego.CaptureTime - firstReportAt < FirstFixWithin;
            if (mayLackFix && !leaps)
            {
                return false;
            }

            restarted = false;
            hasLentPose = false;
            known = ego;
            reckoned = ego.Pose;
            reckonedAt = ego.CaptureTime;
            rolled = 0;
            turned = 0;
            return leaps;
        }
    }

    private bool Agrees(EgoState after, EgoState before)
    {
        var position = after.Pose.Advanced(after.Speed * (reckonedAt - after.CaptureTime), 0).Position;
        var miss = (position + after.PendingCorrection - before.PendingCorrection - reckoned.Position).Along(
            Vec2.Toward(before.Pose.Yaw)
        );

        // After a lent pose, the new sigma holds the doubt of the reckoning and the very correction that is in
        // question.
        var sigma = hasLentPose ? before.PositionSigma : after.PositionSigma;
        var tolerance = Slack + Sigmas * sigma + rolled * (DriftShare + DriftShareInTurn * turned);

        // Sliding and late fixes both put the car further on than it is reckoned to be.
        var overrun = before.FixAge > SuspectFixAge ? 0 : SlipShare * rolled + FixLateness * Math.Abs(before.Speed);
        var further = before.Speed < 0 ? -miss.X : miss.X;
        return Math.Abs(miss.Y) <= tolerance && further >= -tolerance && further <= tolerance + overrun;
    }
}
