using System.Text.Json;
using System.Text.Json.Serialization;
using Tiller.Core.Geometry;

namespace Tiller.Runtime.Telemetry;

/// <summary>
/// JSON for scripts and pages: camel-case keys, rounded numbers, null for what is not finite, and points as [x, y].
/// </summary>
internal static class OutputJson
{
    /// <summary>For the files that a drive or a campaign leaves.</summary>
    public static JsonSerializerOptions Indented { get; } =
        new(Options(decimals: 4)) { WriteIndented = true, NewLine = "\n" };

    /// <remarks>
    /// The default encoder escapes &lt;, &gt; and &amp;, which is what lets the result stand inside a script element.
    /// </remarks>
    public static JsonSerializerOptions Options(int decimals) =>
        new()
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            Converters = { new NumberWriter(decimals), new PointWriter() },
        };

    private abstract class Writer<T> : JsonConverter<T>
    {
        public sealed override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException("These options are for writing only.");
    }

    private sealed class NumberWriter(int decimals) : Writer<double>
    {
        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                writer.WriteNumberValue(Rounding.To(decimals, value));
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }

    private sealed class PointWriter : Writer<Vec2>
    {
        public override void Write(Utf8JsonWriter writer, Vec2 value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize<double[]>(writer, [value.X, value.Y], options);
    }
}
