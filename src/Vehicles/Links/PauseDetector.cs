using System.Numerics;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

/// <summary>
/// Notices that MORAI is paused. Its sensors go on sending then, with new time stamps, and the status keeps the speed
/// that the car had. So a pause is a moving car whose motion repeats to the last bit, and whose fixes stay behind.
/// </summary>
internal sealed class PauseDetector
{
    /// <summary>In m/s. A pause of a slower car is the same as a standstill.</summary>
    private const double MinSpeed = 0.1;

    /// <summary>In seconds. A busy simulator repeats a status too, but for less than half of this.</summary>
    private const double MinDuration = 0.2;

    /// <summary>Metres that the fixes should have moved before they are judged: two steps of their grid.</summary>
    private const double MinExpectedTravel = 0.4;

    /// <summary>After this many seconds without a fix, as in a tunnel, the status alone decides.</summary>
    private const double MaxFixSilence = 0.5;

    private (float Speed, Vector3 Attitude, Vector3? AngularVelocity) lastMotion;
    private double speed;
    private double changedAt;
    private (Vec2 Position, double Time)? firstFixOfRepeats;
    private double fixAt = double.NegativeInfinity;
    private bool fixesStayBehind;

    /// <summary>Never <see cref="SimulatorState.Reset"/>.</summary>
    public SimulatorState State { get; private set; }

    public void Add(MoraiStatus status, double now)
    {
        var motion = (status.SpeedKmh, status.AttitudeDegrees, status.AngularVelocity);
        speed = Math.Abs(status.Speed);
        if (motion != lastMotion || speed < MinSpeed)
        {
            State = SimulatorState.Running;
            lastMotion = motion;
            changedAt = now;
            firstFixOfRepeats = null;
            fixesStayBehind = false;
        }
        else if (State != SimulatorState.Paused)
        {
            var isConfirmed = fixesStayBehind || now - fixAt > MaxFixSilence;
            var isPaused = State == SimulatorState.Repeating && isConfirmed && now - changedAt >= MinDuration;
            State = isPaused ? SimulatorState.Paused : SimulatorState.Repeating;
        }
    }

    /// <param name="position">In metres, in any frame that stays the same.</param>
    /// <param name="now">When it arrived.</param>
    public void AddFix(Vec2 position, double now)
    {
        fixAt = now;
        firstFixOfRepeats ??= (position, now);
        var first = firstFixOfRepeats.Value;
        var expectedTravel = speed * (now - first.Time);
        fixesStayBehind =
            expectedTravel >= MinExpectedTravel && position.DistanceTo(first.Position) < expectedTravel / 2;
    }
}
