using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Configuration;
using Tiller.Core.Events;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Host.Linking;
using Tiller.Host.Settings;
using Tiller.Host.Tests.Cli;
using Tiller.Protocols;
using Tiller.Protocols.Morai;
using Tiller.Protocols.Ports;
using Tiller.Runtime;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Tests.Links;

/// <summary>Each link against a vehicle that the test plays by hand.</summary>
public sealed class LinkTests : IDisposable
{
    private static readonly Command Cruise = new(0.4, 0, 0.2, Gear.Drive);
    private readonly UdpClient simulator = new(new IPEndPoint(IPAddress.Loopback, 0))
    {
        Client = { ReceiveTimeout = 20_000 },
    };
    private readonly List<LinkSession> sessions = [];
    private readonly Listener stack = new();

    /// <summary>It stands still, so that no stall of a busy machine makes a datagram stale.</summary>
    private readonly SteppedClock clock = new() { Now = 100 };

    public static string[] FreePorts() =>
        [
            .. "command status gps imu lidar light collision object"
                .Split(' ')
                .Select(name => $"tiller.morai.{name}-port={Ports.Free()}"),
            $"tiller.erp42.gps=udp://:{Ports.Free()}",
            $"tiller.erp42.lidar=udp://:{Ports.Free()}",
        ];

    public void Dispose()
    {
        sessions.ForEach(session => session.Dispose());
        simulator.Dispose();
    }

    [Theory]
    [InlineData("left", 1)]
    [InlineData("right", -1)]
    public void Morai_gets_pedals_with_the_configured_sign_and_the_brake_last(string positive, int sign)
    {
        var link = Open(out _, $"tiller.morai.steer-positive={positive}");
        link.Send(Cruise);
        Assert.Equal(new(2, 4, 1, 0, 0, 0.4f, 0, (float)(sign * 0.2 / 0.698)), NextCommand());
        link.Park();
        link.Send(Cruise);

        do
        {
            Assert.True(NextCommand() is { Throttle: 0, Brake: 1 });
        } while (simulator.Available > 0);
    }

    [Fact]
    public async Task Morai_is_left_alone_while_a_person_drives()
    {
        var link = Open(out var settings);
        async Task Mode(byte mode)
        {
            var before = link.Ports[0].Accepted;
            await simulator.SendAsync(
                new MoraiStatus(mode, 4, 18, default, 0).Encode(),
                new IPEndPoint(IPAddress.Loopback, settings.Morai.StatusPort)
            );
            await Until(() => link.Ports[0].Accepted > before);
        }

        await Mode(MoraiCommand.Keyboard);
        Assert.False(link.Wheels.Manual, "the simulator starts in keyboard mode");
        await Mode(MoraiCommand.Auto);
        await Mode(MoraiCommand.Keyboard);
        link.Send(Cruise);
        Assert.Equal((true, 5), (link.Wheels.Manual, link.Wheels.Speed));

        await Mode(MoraiCommand.Auto);
        link.Send(Cruise with { Throttle = 0.25 });
        await Mode(MoraiCommand.Auto);
        Assert.Equal(0.25f, NextCommand().Throttle);
    }

    [Theory]
    [InlineData("on", 1)]
    [InlineData("off", 0)]
    public async Task After_a_reset_morai_gets_the_brake_until_the_stack_has_recovered(string resumes, int resumeOrders)
    {
        var link = Open(out var settings, $"tiller.morai.resume-after-reset={resumes}");
        async Task Heading(float degrees)
        {
            var before = link.Ports[0].Accepted;
            var status = new MoraiStatus(MoraiCommand.Auto, 4, 0, new(0, 0, degrees), 0).Encode();
            await simulator.SendAsync(status, new IPEndPoint(IPAddress.Loopback, settings.Morai.StatusPort));
            await Until(() => link.Ports[0].Accepted > before);
        }

        await Heading(0);
        await Heading(90);
        link.Send(Cruise);
        Assert.True(NextCommand() is { Throttle: 0, Brake: 1 });
        Assert.True(link.Wheels is { Simulator: SimulatorState.Reset, Manual: true });

        // A status that was sent across the clock's leap is dropped as stale, so it is sent until one is read.
        clock.Now += 3;
        var later = new MoraiStatus(MoraiCommand.Auto, 4, 0, new(0, 0, 90), 0).Encode();
        var statusPort = new IPEndPoint(IPAddress.Loopback, settings.Morai.StatusPort);
        await Until(() => simulator.Send(later, statusPort) > 0 && link.Ports[0].Accepted > 2);

        Assert.Equal(resumeOrders, stack.Orders.Count(order => order.AfterReset));
    }

    [Theory]
    [InlineData(false, "off", null)]
    [InlineData(true, "off", "the traffic light channel")]
    [InlineData(false, "on", "Object Info")]
    public void A_channel_that_the_competition_forbids_is_named(bool hasSignals, string objectInfo, string? channel)
    {
        var settings = SettingsLoader.Load([.. FreePorts(), $"tiller.morai.object-info={objectInfo}"]);
        var setup = new LinkSetup(LinkKind.Morai, settings.Morai, settings.Erp42, settings.Vehicle)
        {
            ReadsSignals = hasSignals,
        };
        var journal = new EventJournal(clock);

        using var link = VehicleLink.Open(setup, journal);

        var forbidden = journal
            .Snapshot()
            .Select(happened => happened.Text.Split(" forbid "))
            .Where(parts => parts.Length > 1);
        Assert.Equal(channel, forbidden.SingleOrDefault()?[1].Split('.')[0]);
    }

    [LinuxFact]
    public async Task An_erp42_racing_gets_its_own_units_and_limits()
    {
        using var cable = new PseudoTerminal();
        var link = Open(
            out var settings,
            "tiller.link=erp42",
            "tiller.erp42.model=racing",
            $"tiller.erp42.port=serial:{cable.Port}"
        );
        cable.OtherEnd.Write(new Erp42Frame(true, false, 0, 72, 0, 1, 0).AsFeedback(Erp42Dialect.Racing));
        await Until(() => link.Wheels is not null);

        link.Send(new(Throttle: 0, Brake: 1, Steer: 0.5, Gear.Drive));

        var sent = new byte[Erp42Frame.CommandLength];
        cable.OtherEnd.ReadExactly(sent);
        Assert.Equal("0000" + "F830" + "64", Convert.ToHexString(sent[6..11]));
        Assert.Equal(("erp42-racing", 2), (settings.VehicleName, Math.Round(link.Wheels.Speed, 6)));
    }

    [LinuxFact]
    public async Task The_other_models_frames_are_named_as_the_cause()
    {
        using var cable = new PseudoTerminal();
        var link = Open(out _, "tiller.link=erp42", $"tiller.erp42.port=serial:{cable.Port}");

        cable.OtherEnd.Write(new Erp42Frame(true, false, 0, 0, 0, 1, 0).AsFeedback(Erp42Dialect.Racing));
        await Until(() => link.Diagnose(link.Ports[0]) is not null);

        Assert.EndsWith("ERP42 Racing. Set tiller.erp42.model = racing.", link.Diagnose(link.Ports[0]));
        Assert.Null(link.Wheels);
    }

    [Fact]
    public async Task Short_long_and_foreign_datagrams_are_counted_and_dropped()
    {
        var link = Open(out var settings);
        var status = new MoraiStatus(2, 4, 18, default, 0).Encode();
        foreach (
            var bytes in new[]
            {
                status[..100],
                [.. status, 0],
                MoraiScene.EncodeCollisions(false),
                (new MoraiStatus(2, 4, float.NaN, default, 0)).Encode(),
                status,
            }
        )
        {
            await simulator.SendAsync(bytes, new IPEndPoint(IPAddress.Loopback, settings.Morai.StatusPort));
        }

        await Until(() => link.Ports[0].Accepted == 1);
        Assert.Equal(4, link.Ports[0].Dropped);
        Assert.Single(stack.Inputs.OfType<WheelSample>());
    }

    [Theory]
    [InlineData(0.85, false)]
    [InlineData(1.15, false)]
    [InlineData(-1, true)]
    public void The_steering_scale_is_learnt_and_a_wrong_sign_is_noticed(double truth, bool reversed)
    {
        var scale = new SteeringGainEstimator();
        for (var i = 0; i < 200; i++)
        {
            scale.Observe(0.1 / scale.Gain, truth * 0.1 / scale.Gain);
        }

        Assert.Equal(reversed, scale.IsReversed);
        Assert.Equal(reversed ? 1 : truth, scale.Gain, 0.02);
    }

    [LinuxFact]
    public async Task An_erp42_is_held_at_the_start_and_again_after_its_emergency_stop_or_a_pulled_cable()
    {
        using var folder = new TempFolder();
        var cable = new PseudoTerminal();
        File.CreateSymbolicLink(folder.At("tty"), cable.Port);
        var link = Open(out _, "tiller.link=erp42", $"tiller.erp42.port=serial:{folder.At("tty")}");
        async Task Feedback(Erp42Frame frame)
        {
            var before = link.Ports[0].Accepted;
            await Until(() =>
            {
                cable.OtherEnd.Write((frame = frame with { Alive = (byte)(frame.Alive + 1) }).AsFeedback());
                return link.Ports[0].Accepted > before + 1;
            });
        }

        Assert.Equal(OperatorCommandKind.Stop, Assert.Single(stack.Orders).Kind);
        await Feedback(new(true, false, 2, 36, 710, 1, 0));
        Assert.Equal(
            (-1, 10, Gear.Reverse),
            (
                Math.Round(link.Wheels.Speed, 6),
                Math.Round(double.RadiansToDegrees(link.Wheels.Steer), 6),
                link.Wheels.Gear
            )
        );
        link.Send(Cruise);
        var sent = new byte[14];
        cable.OtherEnd.ReadExactly(sent);
        Assert.Equal((-814, 1), (Erp42Frame.Decode(sent).Value.Steer, Erp42Frame.Decode(sent).Value.Alive));

        stack.Orders.Clear();
        await Feedback(new(true, true, 0, 0, 0, 1, 100));
        Assert.Contains(stack.Orders, order => order.Kind == OperatorCommandKind.Stop);

        cable.Dispose();
        await Until(() =>
            stack.Events.Snapshot().Any(happened => happened.Text.Contains("has gone", StringComparison.Ordinal))
        );
        using (cable = new())
        {
            File.Delete(folder.At("tty"));
            File.CreateSymbolicLink(folder.At("tty"), cable.Port);
            await Feedback(new(true, false, 0, 72, 0, 1, 0));
            Assert.Equal(2, link.Wheels.Speed, 1e-9);
        }
    }

    [LinuxFact]
    public async Task A_log_that_blocks_does_not_hold_up_the_brake()
    {
        using var cable = new PseudoTerminal();
        var console = new ManualResetEventSlim();
        var link = Open(out _, "tiller.link=erp42", $"tiller.erp42.port=serial:{cable.Port}");
        cable.OtherEnd.Write(new Erp42Frame(true, false, 0, 100, 0, 1, 0).AsFeedback());
        await Until(() => link.Wheels is not null);
        stack.Orders.Clear();
        stack.Events.Added += _ => console.Wait();
        try
        {
            clock.Now += 1;
            await Task.Run(() =>
                    Until(() =>
                    {
                        link.Send(Cruise);
                        return !stack.Orders.IsEmpty;
                    })
                )
                .WaitAsync(TimeSpan.FromSeconds(30));

            var sent = new byte[14];
            cable.OtherEnd.ReadExactly(sent);
            Assert.True(Erp42Frame.Decode(sent) is { Speed: 0, Brake: 150 });
        }
        finally
        {
            console.Set();
        }
    }

    [Theory]
    [InlineData("morai", 15)]
    [InlineData("erp42", 2)]
    public void A_real_vehicle_has_less_time_to_resume_by_itself(string link, double seconds) =>
        Assert.Equal(
            seconds,
            LinkSession.WithLinkDefaults(SettingsLoader.Load($"tiller.link={link}")).Engagement.ResumeWithin
        );

    [Fact]
    public async Task Datagrams_that_waited_out_a_stall_are_not_passed_on_as_new()
    {
        var at = new IPEndPoint(IPAddress.Loopback, Ports.Free());
        var passed = new ConcurrentQueue<byte>();
        using var feed = new InputPort("sensor", "key", $"udp://{at}", new(clock), datagram =>
        {
            passed.Enqueue(datagram.Bytes[0]);
            if (datagram.Bytes is [0])
            {
                simulator.Send([1], at);
                clock.Now += 1;
            }

            return "a byte";
        });

        using var readers = new PortReaders(LayeredConfig.Defaults, NullLoggerFactory.Instance);
        readers.Read(feed);
        simulator.Send([0], at);
        await Until(() => feed.Accepted > 0 && simulator.Send([2], at) > 0 && passed.Contains((byte)2));

        Assert.DoesNotContain((byte)1, passed);
    }

    [Fact]
    public async Task Check_names_what_is_missing_and_what_arrives_at_the_wrong_port()
    {
        var ports = FreePorts();
        var check = Tool.Run(["check", "--seconds", "1", .. ports.SelectMany(port => new[] { "--set", port })]);
        while (!check.IsCompleted)
        {
            await simulator.SendAsync(
                MoraiImu.Encode(new(0, 0, 0, 0, 0, 0)),
                new IPEndPoint(IPAddress.Loopback, SettingsLoader.Load(ports).Morai.GpsPort)
            );
            await Task.Delay(20);
        }

        Assert.Equal(1, (await check).ExitCode);
        Assert.Contains("The IMU arrives here. Change tiller.morai.gps-port", (await check).Output);
        Assert.Contains("Nothing arrives", (await check).Output);
    }

    private static async Task Until(Func<bool> holds)
    {
        for (var i = 0; !holds(); i++)
        {
            Assert.True(i < 3000, "it never happened");
            await Task.Delay(10);
        }
    }

    private VehicleLink Open(out TillerSettings settings, params string[] more)
    {
        settings = LinkSession.WithLinkDefaults(
            SettingsLoader.Load([
                .. FreePorts(),
                $"tiller.morai.command-port={((IPEndPoint)simulator.Client.LocalEndPoint).Port}",
                .. more,
            ])
        );
        StackSetup setup = new(settings, settings.Vehicle, new() { SpeedLimit = 5 }, settings.Frame);
        var session = new LinkSession(LinkSession.SetupFor(settings, setup), setup, clock);
        sessions.Add(session);
        session.Connect(stack, engaged: false);
        return session.Link;
    }

    private MoraiCommand NextCommand()
    {
        IPEndPoint from = null;
        return MoraiCommand.Decode(simulator.Receive(ref from));
    }

    private sealed class Listener : IRunningStack
    {
        public ConcurrentQueue<IInput> Inputs { get; } = new();

        public ConcurrentQueue<OperatorCommand> Orders { get; } = new();

        public IClock Clock => MonotonicClock.SinceBoot;

        public EventJournal Events { get; } = new(MonotonicClock.SinceBoot);

        public StackStatus Status() => new([]);

        public void Offer(IInput input) => Inputs.Enqueue(input);

        public void Execute(OperatorCommand order) => Orders.Enqueue(order);

        public ValueTask DisposeAsync() => default;
    }
}
