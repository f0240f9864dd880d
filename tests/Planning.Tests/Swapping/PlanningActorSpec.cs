using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using System.Runtime.Loader;
using Akka.Actor;
using Akka.Configuration;
using Akka.Event;
using Akka.TestKit.Xunit2;
using Tiller.Configuration;
using Tiller.Core.Decisions;
using Tiller.Core.Planning;
using Tiller.Core.Stages;
using Tiller.Planning.Behaviours;
using Tiller.Planning.Swapping;

namespace Tiller.Planning.Tests.Swapping;

/// <summary>Planners are held and released by the tests, so no assertion depends on how long anything takes.</summary>
[Collection(nameof(PlugInPlanner))]
public sealed class PlanningActorSpec() : TestKit(Configuration)
{
    private const string Scripted = "scripted";

    /// <summary>The car moves this many metres from scene to scene, so a path tells which scene it is for.</summary>
    private const double MetresPerCycle = 0.05;

    /// <summary>In seconds. It is so short that no trial runs out of time while a test polls.</summary>
    private const double CyclePeriod = 1e-3;

    private static readonly TimeSpan Never = TimeSpan.FromMinutes(10);

    private readonly TaskCompletionSource released = new();
    private readonly ConcurrentQueue<int> scenesSeen = new();
    private IActorRef planning;
    private SwapRequest swap;
    private int cycle;

    private static Config Configuration =>
        ConfigurationFactory
            .ParseString("akka.test.single-expect-default = 30s, akka.loggers = []")
            .WithFallback(LayeredConfig.Defaults.Hocon);

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_swap_replaces_a_child_actor(bool isLockStep)
    {
        Start(isLockStep);
        Cycle();
        // A probe of its own, because the old child may stop before or after the plan arrives.
        var watcher = CreateTestProbe();
        var lattice = watcher.Watch(Child("lattice"));

        var plan = CycleUntil("gap", plan => plan.Planner == "gap");

        Assert.Equal("gap took over from lattice", plan.Choice.Note);
        watcher.ExpectTerminated(lattice);
        Assert.Equal(planning.Path, Child("gap").Path.Parent);
    }

    [Fact]
    public void In_lock_step_a_planner_takes_over_in_the_cycle_it_is_asked_to()
    {
        Start(isLockStep: true);

        Assert.Equal("gap", Cycle("gap").Planner);
    }

    [Fact]
    public void A_shadow_that_blocks_does_not_hold_up_the_plan_and_its_late_path_is_not_driven()
    {
        Start(isLockStep: false, Script(_ => released.Task.Wait()));

        var whileBlocked = Enumerable.Range(0, 20).Select(_ => Cycle(Scripted).Planner).ToList();
        released.SetResult();
        var plan = CycleUntil(Scripted, plan => plan.Planner == Scripted);

        Assert.All(whileBlocked, planner => Assert.Equal("lattice", planner));
        Assert.Equal([1, cycle], scenesSeen);
        Assert.Equal(cycle * MetresPerCycle, plan.Trajectory.Path.Points[0].Pose.Position.X, 1e-9);
    }

    [Fact]
    public void A_shadow_that_blocks_when_it_should_take_over_leaves_the_old_planner_driving()
    {
        using var firstCall = new ManualResetEventSlim();
        var script = Script(call =>
        {
            firstCall.Wait();
            if (call > 1)
            {
                released.Task.Wait();
            }
        });
        Start(isLockStep: false, script with { TakeoverTime = TimeSpan.FromSeconds(1) });
        Cycle(Scripted);
        firstCall.Set();

        var plan = CycleUntil(Scripted, _ => scenesSeen.Count == 2);

        Assert.Equal("lattice", plan.Planner);
        Assert.Equal("lattice", Cycle(Scripted).Planner);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_plug_in_that_hangs_is_given_up_within_the_cycle_and_does_not_keep_the_stage_alive(bool isLockStep)
    {
        var hangs = false;
        var script = Script(_ =>
        {
            if (Volatile.Read(ref hangs))
            {
                released.Task.Wait();
            }
        });
        Start(isLockStep, script with { PlugIn = new("absent.dll", null), Deadline = TimeSpan.FromSeconds(3) });
        CycleUntil(Scripted, plan => plan.Planner == Scripted);
        Volatile.Write(ref hangs, true);

        var plan = Cycle(Scripted);

        Assert.Equal("scripted overran (no answer in 3 s); rolled back to lattice", plan.Choice.Note);
        Assert.True(plan.Trajectory.StopAt > 10);
        AssertStops();
    }

    [Fact]
    public void A_plug_in_is_loaded_by_its_actor_and_unloaded_once_it_is_swapped_out()
    {
        var file = new PlugInFile(typeof(Straight).Assembly.Location, nameof(Straight));
        Start(isLockStep: false, PlannerDefinition.ForPlugIn(Scripted, file, Never));
        CycleUntil(Scripted, plan => plan.Planner == Scripted);
        var context = PlugInLoadContext();

        CycleUntil("gap", plan => plan.Planner == "gap");

        AwaitCondition(() =>
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
            return !context.IsAlive;
        });
    }

    [Fact]
    public void A_shadow_that_hangs_is_given_up()
    {
        Start(isLockStep: false, Script(_ => released.Task.Wait()) with { Deadline = TimeSpan.FromSeconds(0.1) });

        var plan = CycleUntil(Scripted, plan => plan.Choice.Note is not null);

        Assert.Equal("scripted overran (no answer in 0.1 s); lattice drives on", plan.Choice.Note);
        AssertStops();
    }

    [Fact]
    public void The_stage_can_stop_while_a_shadow_hangs()
    {
        Start(isLockStep: false, Script(_ => released.Task.Wait()));

        CycleUntil(Scripted, _ => !scenesSeen.IsEmpty);

        AssertStops();
    }

    [Fact]
    public void A_planner_that_throws_is_logged_with_its_stack_trace()
    {
        var log = CreateTestProbe();
        Sys.EventStream.Subscribe(log, typeof(Error));
        Start(isLockStep: true, Script(Fail));

        var plan = Cycle(Scripted);

        Assert.Equal("scripted threw (as asked); lattice drives on", plan.Choice.Note);
        Assert.Contains(nameof(Fail), log.ExpectMsg<Error>().Cause.StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public void An_exception_of_the_fallback_reaches_the_supervisor()
    {
        Start(isLockStep: false, Script(Fail) with { Name = "lattice" });

        planning.Tell(NextRequest(swapTo: null));

        Assert.Contains(nameof(Fail), ExpectMsg<InvalidOperationException>().StackTrace, StringComparison.Ordinal);
    }

    [Fact]
    public void A_fallback_that_hangs_ends_the_stage_and_keeps_only_its_own_thread()
    {
        var script = Script(_ => released.Task.Wait()) with { Name = "lattice", Deadline = TimeSpan.FromSeconds(0.1) };
        Start(isLockStep: false, script);

        planning.Tell(NextRequest(swapTo: null));

        ExpectMsg<TimeoutException>();
        ExpectTerminated(Watch(planning));
    }

    protected override void AfterAll()
    {
        released.TrySetResult();
        base.AfterAll();
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference PlugInLoadContext() =>
        new(AssemblyLoadContext.All.Single(context => context.IsCollectible));

    private static void Fail(int call) => throw new InvalidOperationException("as asked");

    /// <summary>A planner that drives straight on, after it has done something with the number of its call.</summary>
    private PlannerDefinition Script(Action<int> onCall) =>
        new(Scripted, () => new ScriptedPlanner(scenesSeen, onCall)) { Deadline = Never, TakeoverTime = Never };

    private void Start(bool isLockStep, PlannerDefinition scripted = null)
    {
        var settings = Defaults.Of<PlanningSettings>();
        var course = IdealDrive.On(Roads.Straight(500));
        var builtIn = PlannerCatalogue.Finder(settings, Cars.Ioniq5);
        Func<string, PlannerDefinition> find = name => name == scripted?.Name ? scripted : builtIn(name);
        var supervisor = TestActor;
        var reportAndStop = new OneForOneStrategy(error =>
        {
            supervisor.Tell(error);
            return Directive.Stop;
        });
        var props = Props.Create(() => new PlanningActor(settings, Cars.Ioniq5, course, find, isLockStep));
        planning = ChildActorOf(props.WithDispatcher("stage-dispatcher"), "planning", reportAndStop);
    }

    private StageRequest<PlanningInput, Plan> NextRequest(string swapTo)
    {
        if (swapTo is not null && swapTo != swap?.Planner)
        {
            swap = new(cycle, swapTo);
        }

        cycle++;
        var time = cycle * CyclePeriod;
        var input = new PlanningInput(
            new(time, cycle, []) { Range = 60 },
            new(time, cycle, new(cycle * MetresPerCycle, 0, 0), 1),
            swap
        );
        return new(input, ResumeFrom: null);
    }

    private Plan Cycle(string swapTo = null)
    {
        planning.Tell(NextRequest(swapTo), TestActor);
        return ExpectMsg<StageResult<Plan>>().Output;
    }

    private Plan CycleUntil(string swapTo, Func<Plan, bool> isDone)
    {
        Plan plan = null;
        AwaitCondition(
            () =>
            {
                plan = Cycle(swapTo);
                return isDone(plan);
            },
            TimeSpan.FromSeconds(30),
            TimeSpan.FromMilliseconds(20)
        );
        return plan;
    }

    private IActorRef Child(string planner)
    {
        Sys.ActorSelection(planning, $"{planner}-*").Tell(new Identify(planner), TestActor);
        return ExpectMsg<ActorIdentity>().Subject;
    }

    private void AssertStops()
    {
        Watch(planning);
        Sys.Stop(planning);
        ExpectTerminated(planning);
    }

    private sealed class ScriptedPlanner(ConcurrentQueue<int> scenesSeen, Action<int> onCall) : IPlanner
    {
        private readonly Straight straight = new();

        public Proposal Plan(Scene scene)
        {
            scenesSeen.Enqueue((int)scene.Ego.Sequence);
            onCall(scenesSeen.Count);
            return straight.Plan(scene);
        }
    }
}
