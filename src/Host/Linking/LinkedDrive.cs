using Tiller.Cluster.Processes;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Dashboard;
using Tiller.Evaluation.Output;
using Tiller.Runtime;
using Tiller.Runtime.Logging;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;
using Tiller.Simulation.Verdicts;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Linking;

/// <summary>
/// Drives an outside simulator or a real vehicle. There is no ground truth, so the trace holds the stack's estimates.
/// </summary>
internal sealed class LinkedDrive(LinkSetup linkSetup, StackSetup setup, DriveHeader header, DriveOutput output)
{
    /// <summary>Below this speed, in m/s, the brake alone ends a stop, and the steering no longer matters.</summary>
    private const double RestSpeed = 0.3;

    /// <summary>An interrupted drive waits for a stop at this share of full braking.</summary>
    private const double StopBrakingShare = 0.5;

    /// <summary>Seconds added to that wait, for the stop to take effect.</summary>
    private const double StopTimeMargin = 1;

    /// <summary>
    /// Seconds for which a pose is extrapolated, so that the trace stands still if localisation stops.
    /// </summary>
    private const double MaxExtrapolation = 0.3;

    /// <summary>The route is searched this many car lengths from the stack's station, for the lateral error.</summary>
    private const double SearchLengths = 2;

    private static readonly TimeSpan PollPeriod = TimeSpan.FromSeconds(Tick.Period);

    private readonly MissionLog missions = new(header);
    private double distance;
    private double squaredErrors;
    private long ticks;
    private long movingTicks;

    /// <summary>Why the car was waiting for a person when the drive was interrupted, if it was.</summary>
    private string? heldFor;

    /// <summary>Completes each time a person tells the car to move off; null if no one can.</summary>
    public Func<Task>? AskToEngage { get; init; }

    /// <summary>Set if there is to be a dashboard.</summary>
    public DashboardRequest? Dashboard { get; init; }

    /// <summary>The user has said beforehand that the car may move off. That holds for the start only.</summary>
    public bool Engaged { get; init; }

    public async Task<DriveSummary> Run(bool cluster, CancellationToken interrupt)
    {
        Action<string> notify = setup.Logs.Notice;
        using var session = new LinkSession(linkSetup, setup, MonotonicClock.SinceBoot);
        var link = session.Link;
        await WarmUp.Run(setup);
        await using IRunningStack stack = cluster
            ? await LocalCluster.Start(setup, link.Send, interrupt)
            : new OnePcStack(setup, link.Send);
        try
        {
            session.Connect(stack, Engaged);

            // The loop below writes to the disk, and the stop must not wait for that.
            using var stopping = interrupt.Register(() =>
            {
                heldFor = stack.Status() is { Stopped: true } status ? status.Reason : null;
                stack.Execute(new(OperatorCommandKind.Stop));
            });
            var view = new StackView(stack.Status, stack.Events, command =>
                stack.Execute(command.AllowedOutsideSimulator(setup.Settings))
            );
            await using var server = await OperatorServer.StartIfPortIsFree(setup, view, Dashboard, notify);
            var origin = await MonitorUntilEnd(stack, link, notify, interrupt);
            return Summarise(stack, link, origin);
        }
        finally
        {
            link.Park();
        }
    }

    private static bool IsAtRest(VehicleLink link) => !(Math.Abs(link.Wheels?.Speed ?? 0) > RestSpeed);

    /// <returns>The stack's time at the record's start.</returns>
    private async Task<double> MonitorUntilEnd(
        IRunningStack stack,
        VehicleLink link,
        Action<string> notify,
        CancellationToken interrupt
    )
    {
        var origin = double.NaN;
        var giveUpAt = double.PositiveInfinity;
        string? lastReason = null;
        Task? engage = null;
        for (var status = stack.Status(); !status.Finished; status = stack.Status())
        {
            var now = stack.Clock.Now;
            if (interrupt.IsCancellationRequested || status.Failure is not null)
            {
                // The car stops in its lane, still steering, before the brake is left on.
                stack.Execute(new(OperatorCommandKind.Stop));
                var brakingTime = Math.Abs(link.Wheels?.Speed ?? 0) / (StopBrakingShare * setup.Vehicle.MaxBraking);
                giveUpAt = Math.Min(giveUpAt, now + StopTimeMargin + brakingTime);
                if (now > giveUpAt || IsAtRest(link))
                {
                    break;
                }
            }
            else if (engage?.IsCompleted == true)
            {
                stack.Execute(new(OperatorCommandKind.Resume));
                engage = AskToEngage!();
            }
            else if (engage is null && AskToEngage is not null && status.Stopped && IsAtRest(link))
            {
                // Not sooner: a job in the background is suspended when it reads the terminal.
                notify("Enter engages too.");
                engage = AskToEngage();
            }

            if (status.Ego is { } ego)
            {
                origin = double.IsNaN(origin) ? now : origin;
                Record(status, ego, origin, now);
            }

            if (status.Reason is { } reason && reason != lastReason)
            {
                lastReason = reason;
                notify(reason);
            }

            await Task.Delay(PollPeriod, CancellationToken.None);
        }

        return origin;
    }

    private void Record(StackStatus status, EgoState ego, double origin, double now)
    {
        for (; origin + ticks * Tick.Period <= now; ticks++)
        {
            var time = ticks * Tick.Period;
            var pose = ego.PoseAt(Math.Min(origin + time, ego.CaptureTime + MaxExtrapolation));
            var error = status.Station is { } station
                ? setup.Course.Route?.Project(pose.Position, station, SearchLengths * setup.Vehicle.Length).Offset
                : null;
            var sample = new DriveSample(time, pose, ego.Speed, ego.Steer, status.Planner ?? "")
            {
                TargetSpeed = status.TargetSpeed,
                Error = error,
                Reason = status.Reason,
                Behaviour = DriveSample.NameOf(status.Behaviour),
                ObstacleId = status.ObstacleId,
            };
            output.Add(sample);
            missions.Add(sample);
            distance += Math.Abs(ego.Speed) * Tick.Period;

            // The referee's threshold, so that the RMS error can be compared with that of a simulated drive.
            if (Math.Abs(ego.Speed) > Referee.RestSpeed && error is { } offset)
            {
                squaredErrors += offset * offset;
                movingTicks++;
            }
        }
    }

    private DriveSummary Summarise(IRunningStack stack, VehicleLink link, double origin)
    {
        foreach (var port in link.Ports.Where(port => port.Dropped > 0))
        {
            stack.Events.Add(
                "link",
                $"{port.Dropped} short, long, damaged or foreign datagrams were dropped at the {port.Name}'s port"
            );
        }

        var status = stack.Status();
        var passed = status.Finished && link.Collisions == 0;
        return new()
        {
            Scenario = header.Name,
            Vehicle = setup.Settings.VehicleName,
            Planner = setup.Settings.Planning.PlannerFor(setup.Course),
            Passed = passed,
            Reason = DescribeEnding(status, passed),
            Duration = ticks * Tick.Period,
            WallSeconds = ticks * Tick.Period,
            Distance = distance,
            Collisions = link.Collisions,
            RmsError = movingTicks > 0 ? Math.Sqrt(squaredErrors / movingTicks) : null,
            Restarts = stack.Events.Restarts,
            Events = stack.Events.Since(double.IsNaN(origin) ? stack.Clock.Now : origin),
            Missions = missions.Results(passed),
            LatencyMs = status.LatencyMs,
        };
    }

    private string DescribeEnding(StackStatus status, bool passed)
    {
        if (status.Finished)
        {
            return passed ? "reached the end" : "the simulator reported a collision";
        }

        return status.Failure ?? (heldFor is null ? "interrupted" : $"interrupted (the stack says: {heldFor})");
    }
}
