using Tiller.Core.Geometry;

namespace Tiller.Core.Messages;

/// <summary>The latest states, oldest first, so that a scan can be given the pose of its own time. Immutable.</summary>
internal sealed class PoseHistory(EgoState[] states)
{
    /// <summary>About 1.3 s at one state for each tick.</summary>
    private const int Capacity = 64;

    /// <summary>A constant speed and yaw rate are a fair guess for no longer than this, in seconds.</summary>
    private const double MaxExtrapolation = 0.25;

    public static PoseHistory Empty { get; } = new([]);

    public EgoState? Newest => states.Length > 0 ? states[^1] : null;

    /// <summary>A state that is not newer means that time has jumped back, and begins a new history.</summary>
    public PoseHistory With(EgoState state)
    {
        if (Newest is { } newest && state.CaptureTime <= newest.CaptureTime)
        {
            return new([state]);
        }

        var firstKept = Math.Max(0, states.Length - Capacity + 1);
        return new([.. states.AsSpan(firstKept), state]);
    }

    public bool Covers(double time) =>
        states.Length > 0
        && time >= states[0].CaptureTime - MaxExtrapolation
        && time <= states[^1].CaptureTime + MaxExtrapolation;

    /// <summary>The state at a time that the history <see cref="Covers"/>.</summary>
    public EgoState At(double time)
    {
        var next = states.Length;
        while (next > 0 && states[next - 1].CaptureTime > time)
        {
            next--;
        }

        if (next == 0 || next == states.Length)
        {
            var nearest = states[Math.Max(0, next - 1)];
            return nearest with { CaptureTime = time, Pose = nearest.PoseAt(time) };
        }

        var before = states[next - 1];
        var after = states[next];
        var fraction = (time - before.CaptureTime) / (after.CaptureTime - before.CaptureTime);
        return before with
        {
            CaptureTime = time,
            Pose = Pose.Lerp(before.Pose, after.Pose, fraction),
            Roll = Angle.Lerp(before.Roll, after.Roll, fraction),
            Pitch = Angle.Lerp(before.Pitch, after.Pitch, fraction),
        };
    }
}
