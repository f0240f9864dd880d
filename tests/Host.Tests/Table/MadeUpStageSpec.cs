using System.Collections.Concurrent;
using Akka.Actor;
using Akka.TestKit.Xunit2;
using Tiller.Cluster;
using Tiller.Cluster.Gateways;
using Tiller.Cluster.Nodes;
using Tiller.Configuration;
using Tiller.Core.Messages;
using Tiller.Core.Stages;
using Tiller.Core.Timing;
using Tiller.Dashboard;
using Tiller.Evaluation.Driving;
using Tiller.Evaluation.Output;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Recording.Drives;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Table;

internal sealed record Mileage(double CaptureTime, long Sequence, double Metres) : IStamped;

/// <summary>The one class of a stage that Tiller knows nothing of.</summary>
internal sealed class OdometerActor : ReceiveActor, IStage<EgoState, Mileage>
{
    private Mileage last;

    public OdometerActor() => Receive<StageRequest<EgoState, Mileage>>(request => Sender.Tell(request.RunOn(this)));

    public Mileage Process(EgoState input) =>
        last = new(
            input.CaptureTime,
            input.Sequence,
            last is null ? 0 : last.Metres + input.Speed * (input.CaptureTime - last.CaptureTime)
        );

    public void Resume(Mileage last) => this.last = last;
}

/// <summary>A new stage on a new role takes one class and one row, and nothing else changes.</summary>
public sealed class MadeUpStageSpec() : TestKit("akka.test.single-expect-default = 30s, akka.loglevel = OFF")
{
    private const string Survey = "survey";

    private static readonly Topic<Mileage> Mileages = new("mileage")
    {
        Contract = "mileage/1",
        IsRecorded = true,
        Limits = new("mileage", Rate: 50) { LateAfter = 0.5, LostAfter = 1 },
    };

    private static readonly ActorRow Odometer = new ActorRow<EgoState, Mileage>("odometer", Survey, Mileages, inputs =>
        inputs.Current(Topics.Ego)
    )
    {
        Inputs = [Topics.Ego.OnNewest()],
        Actor = _ => Props.Create(() => new OdometerActor()),
    };

    private static readonly StageTable Table = Stages.Table.With(Odometer);

    private readonly TillerSettings settings = SettingsLoader.Load(
        "tiller.view.port=0",
        "tiller.supervision.fast-deadline=60"
    );

    [Fact]
    public async Task It_is_supervised_and_recorded()
    {
        using var folder = new TempFolder();
        var drive = DriveWith(new(OperatorCommandKind.Crash, "odometer"));
        DriveSummary summary;
        using (Recorder.Into(folder.Root, drive.Setup, lockStep: true, Assert.Fail))
        {
            summary = await drive.InLockStep();
        }

        var recorded = new DriveRecording(folder.At(Recorder.FileName), Assert.Fail, Table)
            .Messages()
            .Select(message => message.Body)
            .OfType<Mileage>()
            .ToList();
        Assert.Contains(summary.Events, happened =>
            happened.Text == "odometer threw (injected crash), and was restarted"
        );
        Assert.InRange(recorded.Count, 140, 150);
        Assert.Equal(summary.Distance, recorded[^1].Metres, 0.3);
    }

    [Fact]
    public async Task Its_silence_slows_and_then_stops_the_car()
    {
        List<string> reasons = [];

        await DriveWith(new(OperatorCommandKind.Slow, "odometer", For: 10, By: 5), reasons.Add).InLockStep();

        Assert.Contains("mileage is late", reasons);
        Assert.Contains("mileage is silent", reasons);
    }

    [Fact]
    public async Task It_is_shown_and_takes_orders_over_HTTP()
    {
        var setup = Setups.Of(settings) with { Table = Table, Telemetry = new() };
        await using var stack = new DrivingStack(setup, new SteppedClock());
        var shown = new DashboardRequest(new("test", setup.Course, setup.Vehicle, default), _ => { });
        await using var server = await OperatorServer.Start(
            setup,
            new(stack.Status, stack.Events, stack.Execute),
            shown
        );
        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false })
        {
            BaseAddress = new($"http://127.0.0.1:{server.Port}"),
        };

        using var answer = await http.PostAsync(
            OperatorServer.OrdersRoute,
            new StringContent("""{"kind":"kill","target":"survey"}""")
        );
        stack.Publish(Topics.Ego, new EgoState(0, 1, default, 0));
        await stack.Settle(new Tick(0));

        Assert.Contains(
            """{"name":"odometer","role":"survey","channel":"mileage"}""",
            await http.GetStringAsync("/api/view/course")
        );
        Assert.Contains(
            """{"name":"mileage","rate":50,"age":null,"state":"lost"}""",
            await http.GetStringAsync(OperatorServer.StatusRoute)
        );
        Assert.Contains(
            """tiller_stage_restarts_total{node="local",stage="odometer"} 1""",
            await http.GetStringAsync("/metrics")
        );
    }

    [Fact]
    public async Task It_is_routed_to_its_own_nodes_and_fails_over()
    {
        var clock = new SteppedClock { Now = 100 };
        var contracts = ClusterContracts.For(Table);
        var mail = new ConcurrentQueue<(string To, object Message)>();
        var nodes = new Dictionary<string, ClusterNode>();
        var told = new List<object>();
        ClusterNode Start(string name, string role)
        {
            var own = ConfigSource.FromText("the test", $"tiller.node {{ name = {name}, roles = [{role}] }}");
            var setup = Setups.Of(settings) with
            {
                Settings = StackSettings.In(settings.Config.With(own)),
                Table = Table,
            };
            var options = new NodeOptions(clock, told.Add, told.Add) { IsWatched = true, Suffer = _ => { } };
            return nodes[name] = new(setup, options, message => mail.Enqueue((name, message)));
        }

        // Only what survives being written and read arrives.
        PeersChanged OnlyPeer(string name, string role) =>
            new([new(name, [role], envelope => mail.Enqueue((name, contracts.Decode(contracts.Encode(envelope)))))]);
        async Task Post(string to, object message)
        {
            mail.Enqueue((to, message));
            await Deliver();
        }

        async Task Deliver()
        {
            while (mail.TryDequeue(out var next))
            {
                nodes[next.To].Router.Receive(next.Message);
                await nodes[next.To].Stack.Settle();
            }
        }

        var (control, first, second) = (
            Start("control", Roles.Control),
            Start("first", Survey),
            Start("second", Survey)
        );
        while (!control.Control.IsReady)
        {
            clock.Now += Tick.Period;
            control.FromGateway(new(Gateway.Name, clock.Now, new GatewayBeat(1, "control", default)));
        }

        async Task Activate(string name)
        {
            await Post("control", OnlyPeer(name, Survey));
            await Post(name, OnlyPeer("control", Roles.Control));
            foreach (var node in new[] { nodes[name], control, nodes[name], control })
            {
                node.Router.Report();
                await Deliver();
            }

            told.Clear();
            await Post("control", new NodeRouter.StageOutput(Topics.Ego, new EgoState(clock.Now, 1, default, 1)));
            control.Router.Report();
            await Deliver();

            Assert.Contains(told, message => message is Mileage);
            Assert.Equal([Survey], told.OfType<StackStatus>().Last().Nodes.Single(node => node.Name == name).Active);
        }

        await Activate("first");
        await Post("control", new PeerLost("first"));
        await Activate("second");

        Assert.Equal(["odometer"], second.Stack.Running.Statuses.Select(stage => stage.Name));
        Assert.Null(control.Stack.Running.StatusOf(Odometer));
        await Task.WhenAll(new[] { control, first, second }.Select(node => node.Stack.DisposeAsync().AsTask()));
    }

    [Fact]
    public void A_row_that_cannot_work_is_refused_with_the_cause()
    {
        string Refusal(StageRow row) => Assert.Throws<ArgumentException>(() => Stages.Table.With(row)).Message;

        Assert.Contains("Two stages are named guard", Refusal(Odometer with { Name = "guard" }));
        Assert.Contains("No input makes odometer run", Refusal(Odometer with { Inputs = [Topics.Ego.Latest()] }));
        Assert.Contains("needs a contract", Refusal(Odometer with { Inputs = [Topics.Fixes.OnEach()] }));
        Assert.Contains(
            "can have only one",
            Refusal(Odometer with { Role = Roles.Perception, Inputs = [Topics.Scans.OnNewest()] })
        );
    }

    private SimulatedDrive DriveWith(OperatorCommand atOneSecond, Action<string> reason = null)
    {
        const string Road = """
            { "speedLimit": 5, "timeLimit": 3, "start": { "x": 0, "y": 0, "yaw": 0, "speed": 5 }, "route": { "points": [[0, 0], [60, 0]] } }
            """;
        var fault = ScriptedCommands.ToEvent(atOneSecond.Checked(Table, settings.Planning)) with { At = 1 };
        return new(ScenarioSource.Parse(Road, "the road", settings) with { Events = [fault] }, settings, seed: 1)
        {
            Table = Table,
            Telemetry = new(),
            OnTick = (_, note) => reason?.Invoke(note.Reason?.ToString()),
        };
    }
}
