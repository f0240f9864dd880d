using MessagePack;
using MessagePack.Formatters;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Planning;
using Tiller.Core.Routes;

namespace Tiller.Runtime.Serialization;

/// <summary>Geometry comes by the hundred, so it goes as bare arrays of numbers and not as named fields.</summary>
internal static class GeometryFormatters
{
    public static IMessagePackFormatter[] All { get; } =
    [
        new Numbers<Vec2>(2, (point, numbers) => Fill(numbers, point.X, point.Y), n => new(n[0], n[1])),
        new Numbers<Pose>(
            3,
            (pose, numbers) => Fill(numbers, pose.Position.X, pose.Position.Y, pose.Yaw),
            n => new(n[0], n[1], n[2])
        ),
        new Numbers<PathPoint>(
            4,
            (point, numbers) =>
                Fill(numbers, point.Pose.Position.X, point.Pose.Position.Y, point.Pose.Yaw, point.Curvature),
            n => new(new(n[0], n[1], n[2]), n[3])
        ),
        new Numbers<OrientedBox>(
            5,
            (box, numbers) => Fill(numbers, box.Centre.X, box.Centre.Y, box.Yaw, box.Length, box.Width),
            n => new(new(n[0], n[1]), n[2], n[3], n[4])
        ),
        // These two work out the rest from what their constructors are given.
        new ByWayOf<Route, RouteContract>(ContractOf, route => new(route.Line, route.Left, route.Right, route.Closed)),
        new ByWayOf<DrivePath, PathContract>(path => new(path.Points, path.Gear), path => new(path.Points, path.Gear)),
    ];

    private static void Fill(Span<double> numbers, params ReadOnlySpan<double> values) => values.CopyTo(numbers);

    private static RouteContract ContractOf(Route route) =>
        new(
            [.. route.Points.Select(point => point.Position)],
            [.. route.Points.Select(point => point.Left)],
            [.. route.Points.Select(point => point.Right)],
            route.Closed
        );

    private sealed record RouteContract(Vec2[] Line, double[] Left, double[] Right, bool Closed);

    private sealed record PathContract(IReadOnlyList<PathPoint> Points, Gear Gear);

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
            if (reader.ReadArrayHeader() != count)
            {
                throw new MessagePackSerializationException($"A {typeof(T).Name} is {count} numbers.");
            }

            Span<double> numbers = stackalloc double[count];
            foreach (ref var number in numbers)
            {
                number = reader.ReadDouble();
            }

            return join(numbers);
        }
    }

    private sealed class ByWayOf<T, TContract>(Func<T, TContract> toContract, Func<TContract, T> fromContract)
        : IMessagePackFormatter<T?>
        where T : class
        where TContract : class
    {
        public void Serialize(ref MessagePackWriter writer, T? value, MessagePackSerializerOptions options) =>
            MessagePackSerializer.Serialize(ref writer, value is null ? null : toContract(value), options);

        public T? Deserialize(ref MessagePackReader reader, MessagePackSerializerOptions options) =>
            MessagePackSerializer.Deserialize<TContract?>(ref reader, options) is { } contract
                ? fromContract(contract)
                : null;
    }
}
