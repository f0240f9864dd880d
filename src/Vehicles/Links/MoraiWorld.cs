using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Protocols;
using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

/// <summary>
/// Follows MORAI's world through pauses and resets, from the status and the GPS. Any thread may call it.
/// </summary>
internal sealed class MoraiWorld
{
    /// <summary>Seconds for which a reset is reported, so that every measurement from before it has gone by.</summary>
    private const double ResetDuration = 0.3;

    /// <summary>
    /// Seconds from a reset until the stack has a pose and a plan at the new place, and its alarms have ended.
    /// </summary>
    private const double RecoveryDuration = 2;

    /// <summary>Seconds from a reset until localisation has had a fix, even at 5 Hz.</summary>
    private const double RelocationDuration = ResetDuration + 0.3;

    private const double MetresPerDegree = 111_200;

    private readonly Lock sync = new();
    private readonly PauseDetector pause = new();
    private readonly ResetDetector reset = new();
    private readonly NmeaFramer framer = new();
    private NmeaPosition? origin;

    /// <summary>The car has been reset, and the stack is not yet ready to drive on.</summary>
    public bool IsRecovering(double now)
    {
        lock (sync)
        {
            return now - reset.ResetAt < RecoveryDuration;
        }
    }

    /// <summary>The stack's pose is of another place than the car's, so a scan would be mapped there.</summary>
    public bool IsMisplaced(double now)
    {
        lock (sync)
        {
            return reset.Suspects(now) || now - reset.ResetAt < RelocationDuration;
        }
    }

    public SimulatorState Add(MoraiStatus status, double now)
    {
        lock (sync)
        {
            pause.Add(status, now);
            reset.Add(status, pause.State == SimulatorState.Paused, now);
            return now - reset.ResetAt < ResetDuration ? SimulatorState.Reset : pause.State;
        }
    }

    /// <summary>Each fix comes as an RMC too, which must not count as a second one.</summary>
    public void AddGps(Datagram text)
    {
        lock (sync)
        {
            foreach (var value in text.Bytes)
            {
                if (NmeaSentence.Parse(framer.Push(value)) is { Kind: NmeaKind.Gga, Position: { } fix })
                {
                    var position = ToEastNorth(fix);
                    pause.AddFix(position, text.ArrivalTime);
                    reset.AddFix(position, text.ArrivalTime);
                }
            }
        }
    }

    /// <summary>From the first fix, on a sphere. Only short differences are used, so that is exact enough.</summary>
    private Vec2 ToEastNorth(NmeaPosition fix)
    {
        origin ??= fix;
        var first = origin.Value;
        var eastScale = Math.Cos(double.DegreesToRadians(first.LatitudeDegrees));
        var east = (fix.LongitudeDegrees - first.LongitudeDegrees) * eastScale;
        return new Vec2(east, fix.LatitudeDegrees - first.LatitudeDegrees) * MetresPerDegree;
    }
}
