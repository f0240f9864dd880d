using System.Diagnostics;
using Akka.Actor;
using Akka.Event;
using Tiller.Core.Events;
using Tiller.Core.Reasons;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Runtime.Settings;

namespace Tiller.Runtime.Supervision;

/// <summary>What a supervisor needs to know about its stage.</summary>
internal sealed record SupervisedStage(
    Props Worker,
    StageStatus Status,
    SupervisionSettings Settings,
    IClock Clock,
    EventJournal Events
)
{
    /// <summary>Seconds that one input may take.</summary>
    public required double Deadline { get; init; }
}

/// <summary>The stage is to carry on from another node's output.</summary>
internal sealed record Adopt<T>(T Output);

/// <summary>
/// The graph's fixed address for one stage. It answers every input exactly once, with nothing if the stage's actor
/// threw, hung or is backing off, so no fault reaches the stream. A new actor resumes from the last output,
/// unless that has proved to be what kills it.
/// </summary>
internal sealed class StageSupervisor<TIn, TOut> : ReceiveActor, IWithTimers
    where TOut : class
{
    /// <summary>
    /// A stall of the whole process uses up only one part, so it cannot make a healthy stage look hung.
    /// </summary>
    private const int DeadlineParts = 3;

    /// <summary>
    /// Simulated time stands still while a stage works, so only the wall clock can catch one that never returns.
    /// </summary>
    private static readonly TimeSpan LockStepPatience = TimeSpan.FromSeconds(10);

    private readonly ILoggingAdapter log = Context.GetLogger();
    private readonly SupervisedStage stage;
    private readonly SavedStateProbe probe;
    private readonly InjectedFaults faults = new();
    private readonly bool lockStep;
    private RestartPolicy restartPolicy;
    private IActorRef? worker;
    private Job? job;
    private DelayedResult? delayed;
    private TOut? last;
    private TOut? resumeFrom;

    /// <summary>
    /// Another node's output. It waits for the next input, when the time is the same in every replay.
    /// </summary>
    private TOut? offered;
    private string cause = "stopped";
    private long jobs;

    /// <summary>After a cold start, another node may still be offering the state that caused it.</summary>
    private double adoptsFrom = double.NegativeInfinity;

    public StageSupervisor(SupervisedStage stage)
    {
        this.stage = stage;
        lockStep = stage.Clock.IsStepped;
        restartPolicy = new(stage.Settings);
        probe = new(stage.Settings.ColdStartAfter);
        worker = Spawn();
        Receive<TIn>(Begin);
        Receive<StageResult<TOut>>(_ => Sender.Equals(worker), Finish);
        Receive<Terminated>(dead => dead.ActorRef.Equals(worker), _ => Replace(cause));
        Receive<Overdue>(overdue => overdue.Job == job?.Number, CheckDeadline);
        Receive<Adopt<TOut>>(adopt => offered = adopt.Output);
        Receive<Crash>(faults.Add);
        Receive<Hang>(faults.Add);
        Receive<Slow>(faults.Add);
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private double Now => stage.Clock.Now;

    protected override SupervisorStrategy SupervisorStrategy() =>
        new OneForOneStrategy(
            maxNrOfRetries: 0,
            withinTimeMilliseconds: -1,
            Decider.From(StopWorker),
            loggingEnabled: false
        );

    /// <summary>
    /// Akka's own restart would neither hand the state over nor back off, so the worker is stopped and replaced.
    /// </summary>
    private Directive StopWorker(Exception error)
    {
        var level = error is InjectedCrashException ? LogLevel.WarningLevel : LogLevel.ErrorLevel;
        log.Log(level, error, "{0} threw", stage.Status.Name);
        cause = $"threw ({error.GetBaseException().Message})";
        return Directive.Stop;
    }

    private IActorRef Spawn() =>
        Context.Watch(Context.ActorOf(lockStep ? stage.Worker : stage.Worker.WithDispatcher("stage-dispatcher")));

    private void TakeOverOffered()
    {
        if (offered is not null && Now >= adoptsFrom)
        {
            last = resumeFrom = offered;
        }

        offered = null;
    }

    private void Begin(TIn input)
    {
        TakeOverOffered();
        if (delayed is not null && Now < delayed.Until && Now - delayed.Since > stage.Deadline)
        {
            Replace("hung");
        }

        if (Now < delayed?.Until || Now < restartPolicy.RetryAt)
        {
            Sender.Tell(new StageResult<TOut>(null) { IsStillWorking = Now < delayed?.Until });
            return;
        }

        var (crash, delay) = faults.Take(Now);
        worker ??= Spawn();
        worker.Tell(
            new StageRequest<TIn, TOut>(input, probe.IsProbing ? null : resumeFrom, FaultOnWorker(crash, delay))
        );
        resumeFrom = null;
        job = new(++jobs, Sender, lockStep ? delay : 0, Stopwatch.GetTimestamp());
        CheckDeadline(new(jobs, PartsLeft: DeadlineParts));
    }

    /// <summary>In lock-step a delay passes in simulated time, so the worker need not sleep.</summary>
    private Action? FaultOnWorker(bool crash, double delay)
    {
        if (crash)
        {
            return () => throw new InjectedCrashException();
        }

        return delay > 0 && !lockStep ? () => Thread.Sleep(TimeSpan.FromSeconds(delay)) : null;
    }

    private void CheckDeadline(Overdue overdue)
    {
        if (overdue.PartsLeft == 0)
        {
            Replace("hung");
            return;
        }

        var part = (lockStep ? LockStepPatience : TimeSpan.FromSeconds(stage.Deadline)) / DeadlineParts;
        Timers.StartSingleTimer(nameof(Overdue), overdue with { PartsLeft = overdue.PartsLeft - 1 }, part);
    }

    private void Finish(StageResult<TOut> result)
    {
        stage.Status.AddCycle(Stopwatch.GetElapsedTime(job!.Began));
        if (probe.IsProbing)
        {
            FinishProbe(job.Delay);
            return;
        }

        // In lock-step a delay passes in simulated time: the result is held back until an input finds it due.
        var output = job.Delay > 0 ? delayed?.Output : result.Output ?? delayed?.Output;
        delayed = job.Delay > 0 ? new(result.Output, Now, Now + job.Delay) : null;
        if (output is not null)
        {
            last = output;
            stage.Status.Failing = null;
            probe.GaveOutput();
        }
        else if (delayed is null)
        {
            // A GPS stage in a tunnel works, and has nothing to give. The age of the data is checked apart from this.
            stage.Status.Failing = null;
        }

        Answer(output);
    }

    private void Replace(string why)
    {
        if (probe.Failed(hasState: last is not null))
        {
            StartCold();
        }

        Dismiss();
        var backOff = restartPolicy.Add(Now);
        stage.Status.Restarts++;
        if (backOff > 0)
        {
            stage.Status.Failing = new(StopCause.StageKeepsFailing, stage.Status.Name) { Detail = why };
        }

        var outcome = backOff > 0 ? $"backs off for {backOff:0.##} s" : "was restarted";
        stage.Events.Add("restart", $"{stage.Status.Name} {why}, and {outcome}");
        Answer(null);
    }

    /// <param name="delay">
    /// In lock-step, the simulated seconds that the answer still takes. It may yet prove too late.
    /// </param>
    private void FinishProbe(double delay)
    {
        if (delay > stage.Deadline)
        {
            delayed = new(null, Now, Now + delay);
        }
        else
        {
            probe.ProbeWorked();
            Dismiss();
        }

        Answer(null);
    }

    /// <summary>A hung actor stops only when its thread returns, which may be never. Nothing waits for that.</summary>
    private void Dismiss()
    {
        Context.Stop(Context.Unwatch(worker!));
        worker = null;
        delayed = null;
        resumeFrom = last;
    }

    private void StartCold()
    {
        last = null;
        restartPolicy = new(stage.Settings);
        adoptsFrom = Now + stage.Settings.FailureWindow;
        stage.Status.ColdStarts++;
        stage.Events.Add("cold-start", $"{stage.Status.Name} keeps failing on its saved state, and starts without it");
    }

    private void Answer(TOut? output)
    {
        Timers.Cancel(nameof(Overdue));
        job?.Asker.Tell(new StageResult<TOut>(output) { IsStillWorking = output is null && delayed is not null });
        job = null;
    }

    private sealed record Job(long Number, IActorRef Asker, double Delay, long Began);

    private sealed record DelayedResult(TOut? Output, double Since, double Until);

    private sealed record Overdue(long Job, int PartsLeft);
}
