using System.Reflection;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Resolvers;

namespace Tiller.Runtime.Serialization;

/// <summary>
/// Writes Tiller's own sealed records as maps by property name. A reader skips names that it does not know and
/// keeps defaults for those that are missing, so a field can be added without a new version. The declared type
/// alone decides what is built: nothing in the bytes can name one.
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

    public IMessagePackFormatter<T>? GetFormatter<T>() =>
        typeof(T) == typeof(object) ? throw new NotSupportedException("A contract cannot hold a bare object.")
        : typeof(T).IsEnum ? DynamicEnumAsStringResolver.Instance.GetFormatter<T>()
        : typeof(T) is { IsSealed: true, IsArray: false, Namespace: { } space }
        && space.StartsWith("Tiller.", StringComparison.Ordinal)
            ? new RecordFormatter<T>()
        : null;

    private sealed class RecordFormatter<T> : IMessagePackFormatter<T>
    {
        private const BindingFlags Any = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        private readonly ConstructorInfo constructor = typeof(T)
            .GetConstructors()
            .MaxBy(each => each.GetParameters().Length)!;

        /// <summary>The constructor's parameters in order, then whatever else can be set.</summary>
        private readonly PropertyInfo[] properties;
        private readonly bool[] mayBeNull;
        private readonly ParameterInfo[] parameters;

        public RecordFormatter()
        {
            parameters = constructor.GetParameters();
            var given = parameters.Select(parameter =>
                typeof(T).GetProperty(parameter.Name!, Any | BindingFlags.IgnoreCase)!
            );
            properties = [.. given.Union(typeof(T).GetProperties(Any).Where(property => property.CanWrite))];
            mayBeNull = Array.ConvertAll(properties, property =>
                new NullabilityInfoContext().Create(property).ReadState == NullabilityState.Nullable
            );
        }

        public void Serialize(ref MessagePackWriter writer, T value, MessagePackSerializerOptions options)
        {
            if (value is null)
            {
                writer.WriteNil();
                return;
            }

            writer.WriteMapHeader(properties.Length);
            foreach (var property in properties)
            {
                writer.Write(property.Name);
                MessagePackSerializer.Serialize(property.PropertyType, ref writer, property.GetValue(value), options);
            }
        }

        public T Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            if (reader.TryReadNil())
            {
                return default!;
            }

            var values = new object?[properties.Length];
            Array.Fill(values, Type.Missing);
            for (var count = reader.ReadMapHeader(); count > 0; count--)
            {
                var name = reader.ReadString();
                if (Array.FindIndex(properties, property => property.Name == name) is >= 0 and var i)
                {
                    values[i] = MessagePackSerializer.Deserialize(properties[i].PropertyType, ref reader, options)
                        ?? (
                            mayBeNull[i]
                                ? null
                                : throw new MessagePackSerializationException($"{typeof(T).Name}.{name} is nil.")
                        );
                }
                else
                {
                    reader.Skip();
                }
            }

            // A missing parameter takes its default, or fails if it has none.
            var result = constructor.Invoke(values[..parameters.Length]);
            for (var i = parameters.Length; i < properties.Length; i++)
            {
                if (values[i] != Type.Missing)
                {
                    properties[i].SetValue(result, values[i]);
                }
            }

            return (T)result;
        }
    }
}
