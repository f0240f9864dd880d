using System.Reflection;
using System.Text;
using MessagePack;
using MessagePack.Formatters;
using MessagePack.Internal;

namespace Tiller.Runtime.Serialization;

/// <summary>
/// Refuses a message before a generated formatter reads it, if a value is missing or nil that the record needs.
/// The library would put in zero or null: a speed of zero, or a plan without a path.
/// </summary>
internal sealed class CheckedFormatter<T> : IMessagePackFormatter<T>
{
    private readonly IMessagePackFormatter<T> generated;
    private readonly Field[] fields;
    private readonly int requiredCount;

    public CheckedFormatter(IMessagePackFormatter<T> generated)
    {
        this.generated = generated;
        var parameters = typeof(T)
            .GetConstructors()
            .MaxBy(constructor => constructor.GetParameters().Length)!
            .GetParameters();
        var nullability = new NullabilityInfoContext();
        fields =
        [
            .. typeof(T)
                .GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
                .Select(property => new Field(
                    Encoding.UTF8.GetBytes(property.Name),
                    IsRequired: parameters.Any(parameter =>
                        parameter.Name == property.Name && !HasZeroAsDefault(parameter)
                    ),
                    MayBeNil: nullability.Create(property).ReadState == NullabilityState.Nullable
                )),
        ];
        requiredCount = fields.Count(field => field.IsRequired);
    }

    public void Serialize(ref MessagePackWriter writer, T value, MessagePackSerializerOptions options) =>
        generated.Serialize(ref writer, value, options);

    public T Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
    {
        if (!reader.IsNil)
        {
            Check(reader.CreatePeekReader());
        }

        return generated.Deserialize(ref reader, options);
    }

    private static bool HasZeroAsDefault(ParameterInfo parameter) =>
        parameter.HasDefaultValue
        && (
            parameter.DefaultValue is null
            || parameter.DefaultValue.Equals(Activator.CreateInstance(parameter.ParameterType))
        );

    private void Check(MessagePackReader reader)
    {
        Span<bool> seen = stackalloc bool[fields.Length];
        var required = 0;
        for (var left = reader.ReadMapHeader(); left > 0; left--)
        {
            var index = IndexOf(CodeGenHelpers.ReadStringSpan(ref reader));
            if (index >= 0)
            {
                var field = fields[index];
                if (reader.IsNil && !field.MayBeNil)
                {
                    throw new MessagePackSerializationException(
                        $"{typeof(T).Name}.{Encoding.UTF8.GetString(field.Name)} is nil."
                    );
                }

                required += field.IsRequired && !seen[index] ? 1 : 0;
                seen[index] = true;
            }

            reader.Skip();
        }

        if (required < requiredCount)
        {
            throw new MessagePackSerializationException($"A {typeof(T).Name} lacks a value that it needs.");
        }
    }

    private int IndexOf(ReadOnlySpan<byte> name)
    {
        for (var i = 0; i < fields.Length; i++)
        {
            if (name.SequenceEqual(fields[i].Name))
            {
                return i;
            }
        }

        return -1;
    }

    private sealed record Field(byte[] Name, bool IsRequired, bool MayBeNil);
}
