namespace Tiller.Core.Stages;

/// <summary>
/// One step of the pipeline, as plain code that an actor wraps. Its output holds what a successor needs to
/// carry on, so a restart on this PC and a takeover by another work the same way. State that is not in the output, such
/// as a track's history, is built up again.
/// </summary>
internal interface IStage<in TIn, TOut>
    where TOut : class
{
    /// <returns>Null when this input completes nothing.</returns>
    TOut? Process(TIn input);

    /// <summary>Carries on from the last output of a predecessor.</summary>
    void Resume(TOut last);
}

/// <summary>A stage actor's one request.</summary>
/// <param name="ResumeFrom">An output to carry on from, before the input is processed.</param>
/// <param name="Fault">An injected fault, which is raised on the actor's own thread.</param>
internal sealed record StageRequest<TIn, TOut>(TIn Input, TOut? ResumeFrom, Action? Fault = null)
    where TOut : class
{
    public StageResult<TOut> RunOn(IStage<TIn, TOut> stage)
    {
        Fault?.Invoke();
        if (ResumeFrom is not null)
        {
            stage.Resume(ResumeFrom);
        }

        return new(stage.Process(Input));
    }
}

/// <summary>A stage actor's answer, for whoever passes it on without knowing its type.</summary>
internal interface IStageResult
{
    object? Output { get; }

    /// <summary>
    /// In lock-step, the stage hangs in simulated time. In real time there would be no answer yet, so nothing that
    /// waits for one may run.
    /// </summary>
    bool IsStillWorking { get; }
}

/// <summary>A stage actor's one answer.</summary>
internal sealed record StageResult<TOut>(TOut? Output) : IStageResult
    where TOut : class
{
    public bool IsStillWorking { get; init; }

    object? IStageResult.Output => Output;
}
