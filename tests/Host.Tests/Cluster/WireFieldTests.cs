using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.Serialization;
using MessagePack;
using Tiller.Cluster;
using Tiller.Recording.Drives;
using Tiller.Recording.Formats;
using Tiller.Recording.Formats.Mcap;
using Tiller.Runtime.Operating;
using Tiller.Runtime.Serialization;
using Tiller.Runtime.Table;

namespace Tiller.Host.Tests.Cluster;

/// <summary>
/// The names on the wire are those of the properties, so a careless edit of a record changes the format.
/// </summary>
public class WireFieldTests
{
    private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private static readonly WireContracts Contracts = ClusterContracts.For(Stages.Table);

    [Fact]
    public void Nothing_that_is_computed_or_private_goes_on_the_wire()
    {
        HashSet<Type> records = [];
        Array.ForEach([.. Contracts.ByName.Values], type => Collect(type, records));

        var leaks =
            from type in records
            let given = type.GetConstructors()
                .SelectMany(constructor => constructor.GetParameters())
                .Select(parameter => parameter.Name)
            from member in MembersOf(type)
            where member is FieldInfo || (member is PropertyInfo { CanWrite: false } && !given.Contains(member.Name))
            select $"{type.Name}.{member.Name}";

        Assert.Contains(typeof(Core.Decisions.Trajectory), records);
        Assert.Empty(leaks);
    }

    [Fact]
    public void Every_field_of_the_first_releases_recording_is_read_and_written_back_the_same()
    {
        var path = Path.Combine(SharedData.Repository, "tests", "Host.Tests", "Compatibility", "v1", "drive.mcap");
        using var file = File.OpenRead(path);
        HashSet<string> contracts = [];

        foreach (var record in McapReader.Read(file, new ReadContext(path, Assert.Fail)))
        {
            ReadOnlyMemory<byte> bytes = record switch
            {
                McapMessage message
                    when message.Channel.Topic.StartsWith(Recorder.TopicPrefix, StringComparison.Ordinal) =>
                    message.Data,
                McapAttachment { Name: Recorder.SetupName } setup => setup.Data,
                _ => default,
            };
            if (!bytes.IsEmpty)
            {
                var stored = MessagePackSerializer.Deserialize<object[]>(bytes);
                contracts.Add((string)stored[0]);
                AssertKept(
                    stored,
                    MessagePackSerializer.Deserialize<object[]>(Contracts.Encode(Contracts.Decode(bytes))),
                    (string)stored[0]
                );
            }
        }

        Assert.Superset(
            new HashSet<string>
            {
                "setup/1",
                "glimpse/1",
                "lidar/1",
                "gps/1",
                "imu/1",
                "wheels/1",
                "tick/1",
                "command/1",
                "event/1",
                "order/1",
            },
            contracts
        );
    }

    [Fact]
    public void A_missing_property_keeps_the_records_own_default_and_a_nil_in_its_place_is_refused()
    {
        object Read(string body) =>
            Contracts.Decode(MessagePackSerializer.ConvertFromJson($"""["status/1","",0.0,{body}]""")).Body;

        var status = (StackStatus)Read("""{"Nodes":[]}""");

        Assert.Equal((1, 0), (status.Format, status.Channels.Length));
        Assert.Throws<MessagePackSerializationException>(() => Read("""{"Nodes":[],"Channels":null}"""));
    }

    private static void AssertKept(object stored, object written, string place)
    {
        switch (stored)
        {
            case Dictionary<object, object> map:
                foreach (var (key, value) in map)
                {
                    Assert.True(
                        ((Dictionary<object, object>)written).TryGetValue(key, out var kept),
                        $"{place}.{key} is lost"
                    );
                    AssertKept(value, kept, $"{place}.{key}");
                }

                break;
            case object[] items:
                Assert.Equal(items.Length, ((object[])written).Length);
                foreach (var (item, kept) in items.Zip((object[])written))
                {
                    AssertKept(item, kept, place);
                }

                break;
            default:
                Assert.Equal(stored, written);
                break;
        }
    }

    private static IEnumerable<MemberInfo> MembersOf(Type type) =>
        type.GetProperties(Any)
            .Concat<MemberInfo>(type.GetFields(Any))
            .Where(member =>
                !member.IsDefined(typeof(IgnoreDataMemberAttribute))
                && !member.IsDefined(typeof(CompilerGeneratedAttribute))
            );

    private static void Collect(Type type, HashSet<Type> records)
    {
        var formatter = typeof(IFormatterResolver)
            .GetMethod("GetFormatter")
            .MakeGenericMethod(type)
            .Invoke(ContractResolver.Options.Resolver, []);
        var isRecord = formatter.GetType().Name == typeof(CheckedFormatter<>).Name;
        IEnumerable<Type> parts =
            type.IsArray ? [type.GetElementType()]
            : isRecord && records.Add(type)
                ? MembersOf(type).OfType<PropertyInfo>().Select(property => property.PropertyType)
            : type.GenericTypeArguments;
        parts.ToList().ForEach(part => Collect(part, records));
    }
}
