using Akka.Actor;
using Akka.Streams;
using Akka.Streams.Stage;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Graph;

/// <summary>What one stage does with its inputs.</summary>
/// <param name="Read">
/// Gives the supervisor's next input or, without a supervisor, the output itself. Null skips the cycle.
/// </param>
/// <param name="Supervisor">Answers each input exactly once. Null for an inline step.</param>
internal sealed record StageBinding(Func<StageInputs, object?> Read, IActorRef? Supervisor);

/// <summary>
/// One stage as an Akka.Streams operator. It always takes what its edges bring, so a slow stage holds up no other, and
/// it builds the stage's input from the newest of that at the moment when the stage is free.
/// </summary>
internal sealed class StageOperator : GraphStage<FlowShape<Delivery, Delivery>>
{
    private readonly Inlet<Delivery> inlet = new("inputs");
    private readonly Outlet<Delivery> outlet = new("output");

    public StageOperator() => Shape = new(inlet, outlet);

    public override FlowShape<Delivery, Delivery> Shape { get; }

    public required StageRow Row { get; init; }

    /// <summary>The row's place in the table.</summary>
    public required int Index { get; init; }

    public required StageBinding Binding { get; init; }

    public required RunOrder Order { get; init; }

    public required IClock Clock { get; init; }

    protected override GraphStageLogic CreateLogic(Attributes inheritedAttributes) => new Logic(this);

    private sealed class Logic : InAndOutGraphStageLogic
    {
        private readonly StageOperator stage;
        private readonly StageInputs inputs;
        private readonly Action runLater;
        private bool busy;

        public Logic(StageOperator stage)
            : base(stage.Shape)
        {
            this.stage = stage;
            inputs = new(stage.Row.Inputs, stage.Clock);

            // Through the graph's mailbox, so that all copies of a message reach their stages before any of those runs.
            runLater = GetAsyncCallback(Run);
            SetHandler(stage.inlet, this);
            SetHandler(stage.outlet, this);
        }

        public override void PreStart()
        {
            if (stage.Binding.Supervisor is { } supervisor)
            {
                GetStageActor(received => OnAnswer(received.Item2)).Watch(supervisor);
            }

            Pull(stage.inlet);
        }

        public override void OnPush()
        {
            var delivery = Grab(stage.inlet);
            if (!delivery.IsPlaceholder)
            {
                inputs.Add(delivery.Topic, delivery.Message);
            }

            Pull(stage.inlet);
            RequestRunIfDue();
            stage.Order.AddInFlight(-1);
        }

        public override void OnPull()
        {
            // Outputs are emitted when they are ready. Whatever is downstream always takes them.
        }

        private void RequestRunIfDue()
        {
            if (inputs.IsTriggered && !busy)
            {
                busy = true;
                stage.Order.Request(stage.Index, runLater);
            }
        }

        private void Run()
        {
            inputs.BeginRun();
            var read = stage.Binding.Read(inputs);
            if (read is not null && stage.Binding.Supervisor is { } supervisor)
            {
                supervisor.Tell(read, StageActor.Ref);
            }
            else
            {
                Finish(read);
            }
        }

        private void OnAnswer(object answer)
        {
            if (answer is IStageResult result)
            {
                Finish(result.Output, result.IsStillWorking);
            }
            else if (answer is Terminated)
            {
                FailStage(new InvalidOperationException($"the supervisor of {stage.Row.Name} has stopped"));
            }
        }

        private void Finish(object? output, bool isStillWorking = false)
        {
            busy = false;
            RequestRunIfDue();
            Emit(stage.outlet, new Delivery(stage.Row.Output, output) { IsPlaceholder = isStillWorking });
        }
    }
}
