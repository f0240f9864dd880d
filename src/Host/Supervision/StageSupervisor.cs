using System.Diagnostics;
using Akka.Actor;
using Tiller.Core.Events;
using Tiller.Core.Stages;
using Tiller.Core.Timing;

namespace Tiller.Host.Supervision;

/// <summary>What a supervisor needs to know about its stage.</summary>
internal sealed record Supervised(Props Worker, StageStatus Status, SupervisionSettings Settings, IClock Clock, EventJournal Events)
{
    public double Deadline => Status.Stage is Stage.Perception or Stage.Planning ? Settings.SlowDeadline : Settings.FastDeadline;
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
    private const int DeadlineParts = 3;

    /// <summary>Simulated time stands still while a stage works, so only the wall clock can catch one that never returns.</summary>
    private static readonly TimeSpan LockStepPatience = TimeSpan.FromSeconds(10);

    private readonly Supervised stage;
    private readonly SavedStateProbe trial;
    private readonly InjectedFaults faults = new();
    private readonly bool lockStep;
    private RestartPolicy failures;
    private IActorRef? worker;
    private Job? job;
    private Late? late;
    private TOut? last, resumeFrom;
    private string cause = "stopped";
    private long jobs;

    /// <summary>After a cold start, another node may still be offering the state that caused it.</summary>
    private double adoptsFrom = double.NegativeInfinity;

    public StageSupervisor(Supervised stage)
    {
        (this.stage, failures, lockStep) = (stage, new(stage.Settings), stage.Clock is SteppedClock);
        trial = new(stage.Settings.ColdStartAfter);
        worker = Spawn();
        Receive<TIn>(Begin);
        Receive<StageResult<TOut>>(_ => Sender.Equals(worker), Finish);
        Receive<Terminated>(dead => dead.ActorRef.Equals(worker), _ => Replace(cause));
        Receive<Overdue>(overdue => overdue.Job == job?.Number, CheckDeadline);
        Receive<Adopt<TOut>>(TakeOver);
        Receive<Crash>(faults.Add);
        Receive<Hang>(faults.Add);
        Receive<Slow>(slow => faults.Add(slow, Now));
    }

    public ITimerScheduler Timers { get; set; } = null!;

    private double Now => stage.Clock.Now;

    protected override SupervisorStrategy SupervisorStrategy() => new OneForOneStrategy(error =>
    {
        cause = $"threw ({error.GetBaseException().Message})";
        return Directive.Stop;
    });

    private IActorRef Spawn() => Context.Watch(Context.ActorOf(lockStep ? stage.Worker : stage.Worker.WithDispatcher("stage-dispatcher")));

    private void TakeOver(Adopt<TOut> adopt)
    {
        if (Now >= adoptsFrom)
        {
            last = resumeFrom = adopt.Output;
        }
    }

    private void Begin(TIn input)
    {
        if (late is not null && Now < late.Until && Now - late.Since > stage.Deadline)
        {
            Replace("hung");
        }

        if (Now < late?.Until || Now < failures.RetryAt)
        {
            Sender.Tell(new StageResult<TOut>(null));
            return;
        }

        var (crash, delay) = faults.Take(Now);
        Action? fault = crash ? () => throw new InjectedCrashException() : delay > 0 && !lockStep ? () => Thread.Sleep(TimeSpan.FromSeconds(delay)) : null;
        (worker ??= Spawn()).Tell(new StageRequest<TIn, TOut>(input, trial.IsProbing ? null : resumeFrom, fault));
        (job, resumeFrom) = (new(++jobs, Sender, lockStep ? delay : 0, Stopwatch.GetTimestamp()), null);
        CheckDeadline(new(jobs, PartsLeft: DeadlineParts));
    }

    /// <summary>The deadline is waited out in parts, one after another, so that a stall of the whole process uses up only one.</summary>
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

    private void Finish(StageResult<TOut> worked)
    {
        stage.Status.AddCycle(Stopwatch.GetElapsedTime(job!.Began));
        if (trial.IsProbing)
        {
            FinishProbe(job.Delay);
            return;
        }

        // In lock-step a delay passes in simulated time: the result is held back until an input finds it due.
        var output = job.Delay > 0 ? late?.Output : worked.Output ?? late?.Output;
        late = job.Delay > 0 ? new(worked.Output, Now, Now + job.Delay) : null;
        if (output is not null)
        {
            (last, stage.Status.Failing) = (output, null);
            trial.GaveOutput();
        }
        else if (late is null)
        {
            // A GPS stage in a tunnel works, and has nothing to give. The age of the data is checked apart from this.
            stage.Status.Failing = null;
        }

        Answer(output);
    }

    private void Replace(string why)
    {
        if (trial.Failed(hasState: last is not null))
        {
            StartCold();
        }

        Dismiss();
        var backOff = failures.Add(Now);
        stage.Status.Restarts++;
        if (backOff > 0)
        {
            stage.Status.Failing = $"{stage.Status.Name} keeps failing: it {why}";
        }

        stage.Events.Add("restart", $"{stage.Status.Name} {why}, and {(backOff > 0 ? $"backs off for {backOff:0.##} s" : "was restarted")}");
        Answer(null);
    }

    /// <param name="delay">
    /// In lock-step, the simulated seconds that the answer still takes. It may yet prove too late.
    /// </param>
    private void FinishProbe(double delay)
    {
        if (delay > stage.Deadline)
        {
            late = new(null, Now, Now + delay);
        }
        else
        {
            trial.ProbeWorked();
            Dismiss();
        }

        Answer(null);
    }

    /// <summary>A hung actor stops only when its thread returns, which may be never. Nothing waits for that.</summary>
    private void Dismiss()
    {
        Context.Stop(Context.Unwatch(worker!));
        (worker, late, resumeFrom) = (null, null, last);
    }

    private void StartCold()
    {
        last = null;
        failures = new(stage.Settings);
        adoptsFrom = Now + stage.Settings.FailureWindow;
        stage.Status.ColdStarts++;
        stage.Events.Add("cold-start", $"{stage.Status.Name} keeps failing on its saved state, and starts without it");
    }

    private void Answer(TOut? output)
    {
        Timers.Cancel(nameof(Overdue));
        job?.Asker.Tell(new StageResult<TOut>(output));
        job = null;
    }

    private sealed record Job(long Number, IActorRef Asker, double Delay, long Began);

    private sealed record Late(TOut? Output, double Since, double Until);

    private sealed record Overdue(long Job, int PartsLeft);
}
