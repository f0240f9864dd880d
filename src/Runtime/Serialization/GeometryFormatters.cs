using MessagePack;
using MessagePack.Formatters;
using Tiller.Core.Geometry;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Runtime.Serialization;

/// <summary>Geometry comes by the hundred, so it goes as bare arrays of numbers and not as named fields.</summary>
internal static class GeometryFormatters
{
    public static IMessagePackFormatter[] All { get; } =
    [
        new Numbers<Vec2>(2, (v, n) => (n[0], n[1]) = v, n => new(n[0], n[1])),
        new Numbers<Pose>(3, (p, n) => ((n[0], n[1]), n[2]) = p, n => new(n[0], n[1], n[2])),
        new Numbers<PathPoint>(4, (p, n) => (((n[0], n[1]), n[2]), n[3]) = p, n => new(new(n[0], n[1], n[2]), n[3])),
        new Numbers<OrientedBox>(
            5,
            (b, n) => ((n[0], n[1]), n[2], n[3], n[4]) = b,
            n => new(new(n[0], n[1]), n[2], n[3], n[4])
        ),
        new RouteFormatter(),
    ];

    private sealed class Numbers<T>(int count, Action<T, Span<double>> split, Func<Span<double>, T> join)
        : IMessagePackFormatter<T>
    {
        public void Serialize(ref MessagePackWriter writer, T value, MessagePackSerializerOptions options)
        {
            Span<double> numbers = stackalloc double[count];
            split(value, numbers);
            writer.WriteArrayHeader(count);
            foreach (var number in numbers)
            {
                writer.Write(number);
            }
        }

        public T Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options)
        {
            Span<double> numbers =
                stackalloc double[
                    reader.ReadArrayHeader() == count
                        ? count
                        : throw new MessagePackSerializationException($"A {typeof(T).Name} is {count} numbers.")
                ];
            foreach (ref var number in numbers)
            {
                number = reader.ReadDouble();
            }

            return join(numbers);
        }
    }

    private sealed record RouteContract(Vec2[] Line, double[] Left, double[] Right, bool Closed);

    private sealed class RouteFormatter : IMessagePackFormatter<Route?>
    {
        public void Serialize(ref MessagePackWriter writer, Route? value, MessagePackSerializerOptions options) =>
            MessagePackSerializer.Serialize(
                ref writer,
                value is { Points: var points }
                    ? new RouteContract(
                        [.. points.Select(p => p.Position)],
                        [.. points.Select(p => p.Left)],
                        [.. points.Select(p => p.Right)],
                        value.Closed
                    )
                    : null,
                options
            );

        public Route? Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options) =>
            MessagePackSerializer.Deserialize<RouteContract?>(ref reader, options) is { } route
                ? new(route.Line, route.Left, route.Right, route.Closed)
                : null;
    }
}
