using Akka;
using Akka.Actor;
using Akka.Streams.Dsl;
using Tiller.Control;
using Tiller.Control.Guarding;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Host.Operating;
using Tiller.Host.Supervision;
using Tiller.Localisation;
using Tiller.Perception;
using Tiller.Planning;
using Tiller.Sensors.Gps;
using Tiller.Sensors.Imu;
using Tiller.Sensors.Lidar;

namespace Tiller.Host.Pipeline;

/// <summary>Each stage's supervised actor, as a flow that gives one answer for each input.</summary>
internal sealed class Stages(ActorSystem system, StackSetup setup, IClock clock, EventJournal events)
{
    private readonly Dictionary<Stage, IActorRef> supervisors = [];

    public IReadOnlyList<StageStatus> Statuses { get; } = [.. Enum.GetValues<Stage>().Select(stage => new StageStatus(stage))];

    public Flow<LidarPackets, StageResult<Sweep>, NotUsed> Lidar() =>
        Supervise<LidarPackets, Sweep>(Stage.Lidar, Props.Create(() => new LidarActor(setup.Settings.Lidar, setup.Vehicle.Lidar)));

    public Flow<GpsBytes, StageResult<GpsFix>, NotUsed> Gps() => Supervise<GpsBytes, GpsFix>(
        Stage.Gps, Props.Create(() => new GpsActor(setup.Settings.Localisation.GpsTime)));

    public Flow<ImuSample, StageResult<ImuSample>, NotUsed> Imu() => Supervise<ImuSample, ImuSample>(Stage.Imu, Props.Create(() => new ImuActor()));

    public Flow<LocalisationInput, StageResult<EgoState>, NotUsed> Localisation() => Supervise<LocalisationInput, EgoState>(
        Stage.Localisation, Props.Create(() => new LocalisationActor(setup.Settings.Localisation, setup.Frame, setup.Vehicle, setup.Course.Route)));

    public Flow<PerceptionInput, StageResult<ObstacleMap>, NotUsed> Perception() => Supervise<PerceptionInput, ObstacleMap>(
        Stage.Perception, Props.Create(() => new PerceptionActor(setup.Settings.Perception, setup.Vehicle)));

    public Flow<PlanningInput, StageResult<Plan>, NotUsed> Planning() => Supervise<PlanningInput, Plan>(
        Stage.Planning, Props.Create(() => new PlanningActor(setup.Settings.Planning, setup.Vehicle, setup.Course)));

    public Flow<ControlInput, StageResult<ControlOutput>, NotUsed> Control() => Supervise<ControlInput, ControlOutput>(
        Stage.Control, Props.Create(() => new ControlActor(setup.Settings.Control, setup.Vehicle)));

    public Flow<GuardInput, StageResult<ControlOutput>, NotUsed> Guard() => Supervise<GuardInput, ControlOutput>(
        Stage.Guard, Props.Create(() => new GuardActor(setup.Vehicle, setup.Course)));

    /// <summary>Hands a fault or an <see cref="Adopt{T}"/> to a stage's supervisor, if the stage runs here.</summary>
    public void Tell(Stage stage, object message) => supervisors.GetValueOrDefault(stage)?.Tell(message, ActorRefs.NoSender);

    public StageReport[] Report() =>
        [.. Statuses.Where(status => supervisors.ContainsKey(status.Stage)).Select(status => new StageReport(status.Name, status.Restarts, status.Failing))];

    private Flow<TIn, StageResult<TOut>, NotUsed> Supervise<TIn, TOut>(Stage stage, Props worker)
        where TOut : class
    {
        var supervised = new Supervised(worker, Statuses[(int)stage], setup.Settings.Supervision, clock, events);
        var supervisor = supervisors[stage] = system.ActorOf(Props.Create(() => new StageSupervisor<TIn, TOut>(supervised)), supervised.Status.Name);

        // No time-out: the supervisor keeps the deadline, and a failed Ask would end the stream.
        return Flow.Create<TIn>().SelectAsync(1, input => supervisor.Ask<StageResult<TOut>>(input, timeout: null));
    }
}
