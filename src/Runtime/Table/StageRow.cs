using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Stages;
using Tiller.Runtime.Supervision;

namespace Tiller.Runtime.Table;

/// <summary>One stage's row in the table.</summary>
/// <param name="Name">In lower case, as commands and scenarios name it.</param>
/// <param name="Role">Decides on which PCs it runs.</param>
/// <param name="Output">Where its results go.</param>
internal abstract record StageRow(string Name, string Role, Topic Output)
{
    public required Subscription[] Inputs { get; init; }
}

/// <summary>A step that is too small to need an actor. It runs inside the graph, and must not block or throw.</summary>
internal sealed record InlineRow(string Name, string Role, Topic Output) : StageRow(Name, Role, Output)
{
    /// <summary>From the inputs, and health's verdict on demand, to a message or to none.</summary>
    public required Func<StageInputs, Func<Restriction?>, object?> Run { get; init; }
}

/// <summary>Which key of <c>tiller.supervision</c> limits the time of one cycle.</summary>
internal enum Deadline
{
    Fast,
    Slow,
}

/// <summary>A stage that runs as a supervised actor.</summary>
internal abstract record ActorRow(string Name, string Role, Topic Output) : StageRow(Name, Role, Output)
{
    /// <summary>An actor that answers each <see cref="StageRequest{TIn, TOut}"/> with a result.</summary>
    public required Func<StackSetup, Props> Actor { get; init; }

    public Deadline Deadline { get; init; }

    /// <summary>The car stops while the stage keeps failing, or while no node has its role.</summary>
    public bool IsRequired { get; init; } = true;

    public abstract Props Supervisor(SupervisedStage stage);

    /// <summary>Makes the function that builds the actor's input, for one running stage.</summary>
    public abstract Func<StageInputs, object?> CreateReader(StageStatus status);
}

/// <summary>The same, with the types of its input and output.</summary>
internal sealed record ActorRow<TIn, TOut> : ActorRow
    where TIn : class
    where TOut : class
{
    private readonly Func<StageStatus, Func<StageInputs, TIn?>> createReader;

    /// <summary>
    /// For a stage whose input follows from its edges alone. If <paramref name="read"/> gives null, the cycle is
    /// skipped.
    /// </summary>
    public ActorRow(string name, string role, Topic<TOut> output, Func<StageInputs, TIn?> read)
        : this(name, role, output, createReader: _ => read) { }

    /// <summary>For a stage whose reader has a memory of its own.</summary>
    public ActorRow(
        string name,
        string role,
        Topic<TOut> output,
        Func<StageStatus, Func<StageInputs, TIn?>> createReader
    )
        : base(name, role, output) => this.createReader = createReader;

    public override Props Supervisor(SupervisedStage stage) =>
        Props.Create(() => new StageSupervisor<TIn, TOut>(stage));

    public override Func<StageInputs, object?> CreateReader(StageStatus status) => createReader(status);
}
