using Tiller.Core.Geometry;

namespace Tiller.Simulation.Encounters;

/// <summary>A participant's legs, played within its limits of acceleration and braking, in the road's frame.</summary>
internal sealed class ParticipantTrajectory
{
    /// <summary>Seconds between poses.</summary>
    public const double Step = 0.05;

    private readonly Participant participant;
    private readonly List<Pose> poses = [];
    private readonly List<double> arrivals = [];

    public ParticipantTrajectory(Participant participant)
    {
        this.participant = participant;
        poses.Add(participant.Moves ? PoseOn(0, 0) : new(participant.From, 0));
        var speed = 0.0;
        var covered = 0.0;
        foreach (var (index, leg) in participant.Legs.Index())
        {
            var length = LengthOf(index);
            var exitSpeed = ExitSpeedOf(index);
            while (covered < length)
            {
                var allowed = Math.Min(leg.Speed, SpeedBefore(exitSpeed, length - covered));
                speed = Math.Min(allowed, speed + participant.Body.Acceleration * Step);
                covered += speed * Step;
                poses.Add(PoseOn(index, exitSpeed == 0 ? Math.Min(covered, length) : covered));
            }

            arrivals.Add((poses.Count - 1) * Step);
            poses.AddRange(Enumerable.Repeat(poses[^1], (int)Math.Round(leg.Wait / Step)));
            covered = exitSpeed == 0 ? 0 : covered - length;
            speed = Math.Min(speed, exitSpeed);
        }
    }

    /// <summary>Seconds from setting off to the end of each leg.</summary>
    public IReadOnlyList<double> Arrivals => arrivals;

    /// <summary>When it comes to rest for good, on the encounter's clock.</summary>
    public double End => participant.Delay + (poses.Count - 1) * Step;

    /// <param name="time">On the encounter's clock.</param>
    public Pose At(double time)
    {
        var steps = Math.Clamp((time - participant.Delay) / Step, 0, poses.Count - 1);
        var before = (int)steps;
        return Pose.Lerp(poses[before], poses[Math.Min(before + 1, poses.Count - 1)], steps - before);
    }

    private Vec2 StartOf(int leg) => leg == 0 ? participant.From : participant.Legs[leg - 1].To;

    private double LengthOf(int leg) => StartOf(leg).DistanceTo(participant.Legs[leg].To);

    private double SpeedBefore(double speed, double distance) =>
        Math.Sqrt(speed * speed + 2 * participant.Braking * distance);

    private double ExitSpeedOf(int leg) =>
        leg + 1 == participant.Legs.Length || participant.Legs[leg].Wait > 0
            ? 0
            : Math.Min(participant.Legs[leg + 1].Speed, SpeedBefore(ExitSpeedOf(leg + 1), LengthOf(leg + 1)));

    /// <summary>
    /// A vehicle changes lane on a smoothstep curve, so that its heading never jumps. Pedestrians and animals go
    /// straight.
    /// </summary>
    private Pose PoseOn(int leg, double covered)
    {
        var length = LengthOf(leg);
        if (covered > length)
        {
            return PoseOn(leg + 1, covered - length);
        }

        var start = StartOf(leg);
        var span = participant.Legs[leg].To - start;
        var share = length > 0 ? covered / length : 0;
        if (!participant.Body.HasWheels || span.X == 0)
        {
            return new(start + span * share, span.Bearing);
        }

        var lateral = share * share * (3 - 2 * share);
        var slope = 6 * share * (1 - share);
        return new(start + new Vec2(span.X * share, span.Y * lateral), Math.Atan2(span.Y * slope, span.X));
    }
}
