using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;

namespace Tiller.Runtime.Serialization;

/// <summary>
/// Has MessagePack generate a formatter for each of Tiller's sealed records, which writes it as a map by property
/// name. A reader skips names that it does not know and keeps defaults for those that are missing, so a field can be
/// added without a new version. A computed property must be marked <c>[IgnoreDataMember]</c>. The declared type alone
/// decides what is built: nothing in the bytes can name one.
/// </summary>
internal sealed class ContractResolver : IFormatterResolver
{
    public static MessagePackSerializerOptions Options { get; } =
        MessagePackSerializerOptions
            .Standard.WithSecurity(MessagePackSecurity.UntrustedData)
            .WithResolver(
                CompositeResolver.Create(
                    GeometryFormatters.All,
                    [new ContractResolver(), BuiltinResolver.Instance, DynamicGenericResolver.Instance]
                )
            );

    public IMessagePackFormatter<T>? GetFormatter<T>()
    {
        var type = typeof(T);
        if (type == typeof(object))
        {
            throw new NotSupportedException("A contract cannot hold a bare object.");
        }

        if (type.IsEnum)
        {
            return DynamicEnumAsStringResolver.Instance.GetFormatter<T>();
        }

        var isOurs = type.Namespace?.StartsWith("Tiller.", StringComparison.Ordinal) == true;
        return isOurs && type is { IsSealed: true, IsArray: false }
            ? new CheckedFormatter<T>(
                DynamicContractlessObjectResolverAllowPrivate.Instance.GetFormatterWithVerify<T>()
            )
            : null;
    }
}
