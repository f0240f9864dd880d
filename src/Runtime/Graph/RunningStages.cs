using System.Diagnostics;
using Akka.Actor;
using Tiller.Core.Decisions;
using Tiller.Core.Events;
using Tiller.Runtime.Supervision;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Graph;

/// <summary>Starts a supervisor for each stage that runs in this process, and knows how each is doing.</summary>
internal sealed class RunningStages
{
    private readonly Dictionary<string, (StageStatus Status, IActorRef Supervisor)> byName = [];
    private readonly Dictionary<StageRow, StageBinding> bindings = [];

    /// <param name="system">Where the actors live.</param>
    /// <param name="setup">Has the table.</param>
    /// <param name="roles">Those of this process.</param>
    /// <param name="events">Is told of restarts. Its clock times the deadlines.</param>
    /// <param name="restriction">Health's verdict, for inline steps.</param>
    public RunningStages(
        ActorSystem system,
        StackSetup setup,
        IReadOnlyList<string> roles,
        EventJournal events,
        Func<Restriction?> restriction
    )
    {
        foreach (var row in setup.Table.Rows.Where(row => roles.Contains(row.Role)))
        {
            bindings[row] = row switch
            {
                ActorRow actor => Supervise(system, setup, actor, events),
                InlineRow inline => new(inputs => inline.Run(inputs, restriction), Supervisor: null),
                _ => throw new UnreachableException(),
            };
        }
    }

    public IReadOnlyDictionary<StageRow, StageBinding> Bindings => bindings;

    /// <summary>In the table's order.</summary>
    public IEnumerable<StageStatus> Statuses => byName.Values.Select(stage => stage.Status);

    /// <summary>Null if the stage does not run here.</summary>
    public StageStatus? StatusOf(ActorRow row) => byName.GetValueOrDefault(row.Name).Status;

    /// <summary>Hands a fault or an <see cref="Adopt{T}"/> to a stage's supervisor, if the stage runs here.</summary>
    public void Tell(string stage, object message) =>
        byName.GetValueOrDefault(stage).Supervisor?.Tell(message, ActorRefs.NoSender);

    private StageBinding Supervise(ActorSystem system, StackSetup setup, ActorRow row, EventJournal events)
    {
        var settings = setup.Settings.Supervision;
        var status = new StageStatus(row.Name);
        var worker = row.Actor(setup with { IsLockStep = events.Clock.IsStepped });
        var stage = new SupervisedStage(worker, status, settings, events.Clock, events)
        {
            Deadline = row.Deadline == Deadline.Slow ? settings.SlowDeadline : settings.FastDeadline,
        };
        var supervisor = system.ActorOf(row.Supervisor(stage), row.Name);
        byName[row.Name] = (status, supervisor);
        return new(row.CreateReader(status), supervisor);
    }
}
