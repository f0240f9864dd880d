using System.Runtime.Serialization;
using Akka.Actor;
using MessagePack;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Cluster;
using Tiller.Cluster.Members;
using Tiller.Configuration;
using Tiller.Core;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Evaluation.Driving;
using Tiller.Host.Cli;
using Tiller.Host.Settings;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Cluster;

public class WireTests
{
    private const string Wheels =
        """["wheels/1","control",2.5,{"CaptureTime":1.5,"Sequence":7,"Speed":3.25,"Steer":0.125,"Gear":"Reverse","Manual":true}]""";

    private static readonly WireContracts Contracts = ClusterContracts.For(Stages.Table);

    [Fact]
    public async Task What_a_drive_produces_crosses_whole_and_damage_is_only_ever_refused()
    {
        var settings = SettingsLoader.Load();
        var scenario = ScenarioSource.Load(null, null, settings, _ => { }) with { TimeLimit = 5 };
        var drive = new SimulatedDrive(scenario, settings, 1);
        await drive.InLockStep();
        var (stack, random) = (drive.Stack, new Random(5));
        Assert.NotEmpty(stack.Monitor.Newest(Topics.Obstacles).Obstacles);

        foreach (
            var body in new object[]
            {
                stack.Ego,
                new SharedMap(stack.Monitor.Newest(Topics.Obstacles), 1),
                new SharedPlan(stack.Plan, "a", "b"),
                SetupMessage.Of(new(settings, scenario.Vehicle, scenario.Course, settings.Frame)),
            }
        )
        {
            var bytes = Contracts.Encode(new("node", 1, body));
            Assert.Equal(bytes, Contracts.Encode(Contracts.Decode(bytes)));
            for (var trial = 0; trial < 100; trial++)
            {
                var damaged = bytes[..(trial % 3 == 0 ? random.Next(1, bytes.Length) : bytes.Length)];
                damaged[random.Next(Math.Min(damaged.Length, 400))] = (byte)random.Next(256);
                Assert.True(
                    Record.Exception(() => Contracts.Decode(damaged)) is null or MessagePackSerializationException
                );
            }
        }

        var plan = (
            (SharedPlan)Contracts.Decode(Contracts.Encode(new("", 0, new SharedPlan(stack.Plan, "", "")))).Body
        ).Plan;
        Assert.Equal(stack.Plan.Trajectory.Path.Points, plan.Trajectory.Path.Points);
        Assert.Equal((stack.Plan.ArrivalTime, stack.Plan.Progress.Station), (plan.ArrivalTime, plan.Progress.Station));
    }

    [Fact]
    public void Version_1_keeps_its_bytes_and_later_fields_follow_them() =>
        Assert.Equal(
            Wheels.Replace("}]", ""","Simulator":"Running"}]""", StringComparison.Ordinal),
            MessagePackSerializer.ConvertToJson(
                Contracts.Encode(new("control", 2.5, new WheelSample(1.5, 7, 3.25, 0.125, Gear.Reverse, true)))
            )
        );

    [Fact]
    public void A_newer_senders_extra_field_is_skipped_and_an_older_ones_missing_field_keeps_its_default() =>
        Assert.Equal(
            new WheelSample(1.5, 7, 3.25, 0.125, Gear.Reverse),
            Contracts
                .Decode(
                    MessagePackSerializer.ConvertFromJson(
                        Wheels.Replace("\"Manual\":true", "\"$type\":\"System.Diagnostics.Process\"")
                    )
                )
                .Body
        );

    [Theory]
    [InlineData("wheels/1", "wheels/2")]
    [InlineData("wheels/1", "System.Diagnostics.Process")]
    [InlineData("\"Speed\":3.25,", "")]
    public void Another_contract_or_a_missing_value_is_refused(string from, string to) =>
        Assert.Throws<MessagePackSerializationException>(() =>
            Contracts.Decode(MessagePackSerializer.ConvertFromJson(Wheels.Replace(from, to)))
        );

    [Fact]
    public async Task Akka_has_no_fallback_in_either_direction()
    {
        var port = Ports.Free();
        var system = SystemSetupFor(
                SettingsLoader.Load($"tiller.node.port={port}", $"tiller.cluster.control-port={port}")
            )
            .Start(new("control", MonotonicClock.SinceBoot), NullLoggerFactory.Instance);
        try
        {
            Assert.IsType<EnvelopeSerializer>(system.Serialization.FindSerializerForType(typeof(MessageEnvelope)));
            Assert.Throws<SerializationException>(() => system.Serialization.Serialize(new Uri("http://localhost")));
            Assert.Throws<SerializationException>(() =>
                system.Serialization.Deserialize("""{"$type":"System.Version"}"""u8.ToArray(), 1, "")
            );
            Assert.Throws<MessagePackSerializationException>(() =>
                system.Serialization.Serialize(new MessageEnvelope("", 0, new Version()))
            );
        }
        finally
        {
            await system.Terminate();
        }
    }

    [Fact]
    public void Each_shipped_PC_file_loads_and_one_of_them_has_the_gateway()
    {
        foreach (var (folder, controlNodes) in new[] { ("four-pcs", 1), ("two-pcs", 1), ("gateway-and-two-pcs", 2) })
        {
            var nodes = Directory
                .GetFiles(Path.Combine(SharedData.Repository, "hocon", folder))
                .Where(file => !file.EndsWith("car.conf", StringComparison.Ordinal))
                .Select(file =>
                    SettingsLoader.Load([
                        .. ConfigSource.FromFile(file),
                        ConfigSource.FromAssignment("tiller.cluster.certificate=null"),
                    ])
                )
                .ToList();

            Assert.Equal(
                [controlNodes, 2, 2],
                Stages.Table.Roles.ToArray().Select(role => nodes.Count(settings => settings.Node.Has(role)))
            );
            Assert.Single(nodes, settings => settings.Node.RunsGateway(settings.Cluster));
            Assert.All(nodes, settings =>
                Assert.Contains("mutual TLS", Assert.Throws<BadInputException>(() => SystemSetupFor(settings)).Message)
            );
        }
    }

    internal static ClusterSystemSetup SystemSetupFor(TillerSettings settings) =>
        ClusterSystemSetup.For(Setups.Of(settings), _ => { });
}
