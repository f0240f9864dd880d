using Tiller.Runtime.Operating;

namespace Tiller.Host.Cli;

/// <summary>The text of <c>tiller status</c>.</summary>
internal static class StatusDisplay
{
    private const double MillisecondsPerSecond = 1000;

    public static string Describe(StackStatus status)
    {
        var engagement = status.Engagement?.ToString().ToLowerInvariant() ?? "engagement unknown";
        var reason = status.Reason is null ? "" : $": {status.Reason}";
        List<string> lines =
        [
            $"{engagement}, {status.Speed ?? 0:0.0} m/s, {status.Planner ?? "no plan yet"}{reason}",
            "",
            .. status.Nodes.Select(DescribeNode),
            "",
        ];
        foreach (var channel in status.Channels)
        {
            var age = channel.Age is { } seconds ? $"{MillisecondsPerSecond * seconds, 6:0} ms old" : "never heard";
            lines.Add($"{channel.Name, -12} {channel.State, -4} {age}");
        }

        if (status.Calibration.Length > 0)
        {
            lines.Add("");
            lines.AddRange(status.Calibration.Select(DescribeFigure));
            lines.AddRange(
                status.Calibration.Where(each => each.Warning is not null).Select(each => $"warning: {each.Warning}")
            );
        }

        return string.Join(Environment.NewLine, lines);
    }

    private static string DescribeFigure(LearntFigure figure) =>
        $"{figure.Name, -16} {figure.Value, 7:0.0###} {figure.Unit, -10} {(figure.Measured ? "measured" : "assumed")}";

    private static string DescribeNode(NodeStatus node)
    {
        var state = node.Up ? "up" : "DOWN";
        var restarts = node.Stages.Sum(stage => stage.Restarts);
        var roles = string.Join(", ", node.Roles.Select(role => DescribeRole(node, role)));
        return $"{node.Name, -12} {state, -4} pid {node.Pid, -7} {restarts, 3} restarts  {roles}";
    }

    private static string DescribeRole(NodeStatus node, string role)
    {
        var name = role.ToLowerInvariant();
        if (!node.Up)
        {
            return name;
        }

        return node.Active.Contains(role) ? $"{name} (active)" : $"{name} (standby)";
    }
}
