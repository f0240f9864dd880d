using Tiller.Core.Geometry;
using Tiller.Core.Text;

namespace Tiller.Core.Routes;

internal static class RouteReader
{
    public static RawRoute Read(string path, RouteFileOptions options, Action<string> warn)
    {
        var rows = TextFile.Read(path, 128 << 20).Split('\n')
            .Select((text, i) => (Line: i + 1, Cells: text.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries)))
            .Where(row => row.Cells.Length >= 2 && row.Cells.All(cell => double.TryParse(cell, out _)))
            .Select(row => (row.Line, Values: Array.ConvertAll(row.Cells, double.Parse))).ToArray();
        var track = rows.All(row => row.Values.Length == 4);
        return new(path, [.. rows.Select(row => new Vec2(row.Values[0], row.Values[1]))], [.. rows.Select(row => row.Line)],
            track ? [.. rows.Select(row => row.Values[3])] : null, track ? [.. rows.Select(row => row.Values[2])] : null);
    }
}
