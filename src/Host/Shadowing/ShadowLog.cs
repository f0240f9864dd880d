using Tiller.Core.Messages;
using Tiller.Evaluation.Output;
using Tiller.Recording.Shadow;

namespace Tiller.Host.Shadowing;

/// <summary>Collects the stack's decisions beside a person's drive, and passes them on to the drive's files.</summary>
internal sealed class ShadowLog(RecordedDrive drive, DriveOutput output)
{
    /// <summary>In seconds. The trace leaves out the rest of a longer gap between two scans.</summary>
    private const double MaxGap = 1;

    /// <summary>In ticks. Keeps rounding from putting a scan into the tick before its own.</summary>
    private const double TickTolerance = 1e-6;

    private ShadowDecision? last;
    private long nextTick;

    public List<ShadowScan> Scans { get; } = [];

    public List<Disagreement> Disagreements { get; } = [];

    public double Distance { get; private set; }

    public double Duration => last?.Ego.CaptureTime ?? 0;

    public int HardBrakes => ScansWith(Disagreement.Brake);

    public int Swerves => ScansWith(Disagreement.Swerve);

    public ShadowFindings Findings =>
        new(Scans.Count, HardBrakes, Swerves, [.. Disagreements.Take(Incident.MaxListed).Select(AsIncident)]);

    public void Add(ShadowDecision decision)
    {
        Scans.Add(new(decision, drive.Origin));
        var known = Disagreements.Count;
        if (decision.IsHardBrake)
        {
            Ongoing(Disagreement.BrakeAt(decision)).Add(decision, decision.ExtraBraking);
        }

        if (decision.IsSwerve)
        {
            Ongoing(Disagreement.SwerveAt(decision)).Add(decision, decision.Offset);
        }

        // The trace has a row for each tick, and a decision holds until the next scan.
        var tick = TickOf(decision.Ego.CaptureTime);
        while (last is not null && nextTick < tick && nextTick * Tick.Period < Duration + MaxGap)
        {
            WriteTick(last, beginsIncident: false);
        }

        output.Stack.See(new(decision.Ego, decision.Map, decision.Control.Plan));
        last = decision;
        if (nextTick <= tick)
        {
            nextTick = tick;
            WriteTick(decision, beginsIncident: Disagreements.Count > known);
        }
    }

    private static long TickOf(double time) => (long)Math.Floor(time / Tick.Period + TickTolerance);

    private static Incident AsIncident(Disagreement found) =>
        new(TickOf(found.From) * Tick.Period, found.Kind, found.ToString(), found.Obstacle) { Until = found.To };

    private int ScansWith(string kind) =>
        Disagreements.Where(found => found.Kind == kind).Sum(found => found.Sweeps.Count);

    /// <summary>The disagreement that this one continues, or else itself.</summary>
    private Disagreement Ongoing(Disagreement fresh)
    {
        if (Disagreements.FindLast(found => found.Kind == fresh.Kind) is { } earlier && earlier.GoesOnAt(fresh.From))
        {
            return earlier;
        }

        Disagreements.Add(fresh);
        return fresh;
    }

    private void WriteTick(ShadowDecision decision, bool beginsIncident)
    {
        var time = nextTick * Tick.Period;
        nextTick++;
        var ego = drive.Paths.Find(path => path.Covers(time))?.StateAt(time, drive.Vehicle) ?? decision.Ego;
        var control = decision.Control;
        Distance += Math.Abs(ego.Speed) * Tick.Period;
        output.Add(
            new(time, ego.Pose, ego.Speed, ego.Steer, control.Plan?.Planner ?? "")
            {
                TargetSpeed = ego.Speed < 0 ? -control.TargetSpeed : control.TargetSpeed,
                Error = decision.Offset,
                Reason = control.Reason?.ToString(),
                Behaviour = DriveSample.NameOf(control.Plan?.Behaviour),
                ObstacleId = (decision.SlowsFor ?? decision.SwervesFor)?.Id,
                Shadow = new(control.Command.Steer, decision.Braking, decision.PersonBraking, beginsIncident),
            }
        );
    }
}
