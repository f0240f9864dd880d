using System.Globalization;

namespace Tiller.Sensors.Tests;

/// <summary>A row of a reference file.</summary>
internal sealed class Csv(string[] header, string[] cells)
{
    public double this[string column] => double.Parse(Text(column), CultureInfo.InvariantCulture);

    public static Csv[] Read(string sharedPath)
    {
        var lines = File.ReadLines(SharedData.At(sharedPath)).Select(line => line.Split(',')).ToArray();
        return [.. lines.Skip(1).Select(cells => new Csv(lines[0], cells))];
    }

    public string Text(string column) => cells[Array.IndexOf(header, column)];
}
