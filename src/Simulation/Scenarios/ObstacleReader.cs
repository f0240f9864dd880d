using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Simulation.Scenarios;

internal static class ObstacleReader
{
    private static readonly string[] CommonKeys =
    [
        "shape",
        "height",
        "base",
        "motion",
        "from",
        "until",
        "trigger",
        "mapped",
    ];

    public static ScenarioObstacle Read(JsonField field, Vec2 origin)
    {
        var (pose, corners, radius) = ReadShape(field, origin);
        var bottom = field["base"]?.Number(0, 1000) ?? 0;
        var obstacle = new ScenarioObstacle
        {
            Pose = pose,
            Corners = corners,
            Radius = radius,
            Bottom = bottom,
            Top = bottom + field.Required("height").Size(),
            Motion = ReadMotion(field["motion"], origin),
            From = field["from"]?.Seconds() ?? double.NegativeInfinity,
            Until = field["until"]?.Seconds() ?? double.PositiveInfinity,
            Trigger = field["trigger"]?.Size(),
            Mapped = field["mapped"]?.Flag() ?? false,
        };
        return obstacle.Until > obstacle.From
            ? obstacle
            : throw field.Required("until").Error("must be later than \"from\"");
    }

    /// <summary>
    /// What the stack is told of a mapped obstacle: where the file places it, and nothing of its script.
    /// </summary>
    public static Obstacle AsMapped(ScenarioObstacle obstacle, int id)
    {
        var corners = obstacle.OutlineAt(obstacle.Pose);
        bool IsRepeat(int i) =>
            i > 0 && (corners[i] == corners[i - 1] || (i == corners.Length - 1 && corners[i] == corners[0]));
        Vec2[] outline = [.. corners.Where((_, i) => !IsRepeat(i))];
        var edges = Enumerable.Range(0, outline.Length).Select(i => Polygon.Edge(outline, i)).ToArray();
        var isClockwise = edges.Sum(edge => edge.Side(outline[0])) < 0;
        if (isClockwise)
        {
            Array.Reverse(outline);
        }

        // The tightest of all for a convex outline; a concave one may have a tighter.
        var box = edges
            .Select(edge => BoxAlong(outline, (edge.B - edge.A).Bearing))
            .MinBy(box => box.Length * box.Width);
        return new(id, outline, box, obstacle.Bottom, obstacle.Top);
    }

    private static OrientedBox BoxAlong(Vec2[] outline, double yaw)
    {
        var frame = new Pose(outline[0], yaw);
        var local = Array.ConvertAll(outline, frame.ToLocal);
        Vec2 low = new(local.Min(p => p.X), local.Min(p => p.Y));
        Vec2 high = new(local.Max(p => p.X), local.Max(p => p.Y));
        return new(frame.ToMap((low + high) / 2), yaw, high.X - low.X, high.Y - low.Y);
    }

    private static (Pose Pose, Vec2[] Corners, double Radius) ReadShape(JsonField field, Vec2 origin)
    {
        switch (field.Required("shape").OneOf("box", "cylinder", "polygon"))
        {
            case "box":
                field.WithKeys([.. CommonKeys, "x", "y", "yaw", "length", "width"]);
                var box = new OrientedBox(default, 0, field.Required("length").Size(), field.Required("width").Size());
                return (new(field.Position(origin), field["yaw"]?.Yaw() ?? 0), box.Corners(), 0);
            case "cylinder":
                field.WithKeys([.. CommonKeys, "x", "y", "radius"]);
                return (new(field.Position(origin), 0), [], field.Required("radius").Size());
            default:
                var corners = field.WithKeys([.. CommonKeys, "points"]).Required("points").Outline(origin);
                return (new(corners[0], 0), Array.ConvertAll(corners, corner => corner - corners[0]), 0);
        }
    }

    private static Waypoint[] ReadMotion(JsonField? field, Vec2 origin)
    {
        var previous = 0.0;
        return field.Each(row =>
        {
            var cells = row.Items(4, 4);
            var time = cells[0].Seconds();
            if (time < previous)
            {
                throw row.Error("is earlier than the row before it");
            }

            previous = time;

            // A script that keeps turning may count its yaw on past two turns.
            return new Waypoint(
                time,
                new(Quantities.Position(cells[1], cells[2], origin), Angle.Wrap(cells[3].Number(-1e6, 1e6)))
            );
        });
    }
}
