using Tiller.Core.Geometry;

namespace Tiller.Core.Routes;

internal static class RouteCleaner
{
    public static Route Clean(RawRoute raw, RouteShape shape, Action<string> warn)
    {
        var step = Math.Min(0.25, shape.Wheelbase / 4);
        var closed = shape.Closed == true;
        List<Vec2> line = [raw.Points[0]];
        List<int> from = [0];
        for (var i = 1; i < raw.Points.Length + (closed ? 1 : 0); i++)
        {
            var point = raw.Points[i % raw.Points.Length];
            while (line[^1].DistanceTo(point) >= step)
            {
                line.Add(Vec2.Lerp(line[^1], point, step / line[^1].DistanceTo(point)));
                from.Add(i % raw.Points.Length);
            }
        }

        for (var pass = 0; pass < 60; pass++)
        {
            for (var i = 1; i < line.Count - 1; i++)
            {
                line[i] = (line[i - 1] + line[i] * 2 + line[i + 1]) / 4;
            }
        }

        return new(line, [.. from.Select(i => shape.Left ?? raw.Left?[i] ?? shape.DefaultLeft)], [.. from.Select(i => shape.Right ?? raw.Right?[i] ?? shape.DefaultRight)], closed);
    }
}
