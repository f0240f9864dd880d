using Tiller.Cluster.Gateways;
using Tiller.Core.Messages;

namespace Tiller.Cluster.LockStep;

/// <summary>
/// Checks each command that the vehicle gets against the gateway's two promises: one commander at a time, and nothing
/// that has expired. It shares no code with the gateway's choice.
/// </summary>
internal sealed class CommandAudit
{
    /// <summary>For each node that has been replaced, the epoch that began then.</summary>
    private readonly Dictionary<string, long> replacedIn = [];
    private AppliedCommand? last;

    /// <summary>The first promise that was broken; null if none was.</summary>
    public string? Violation { get; private set; }

    /// <param name="now">On the gateway's clock.</param>
    /// <param name="output">What the vehicle got.</param>
    /// <param name="source">What the gateway made that from.</param>
    public void Observe(double now, Command output, AppliedCommand? source)
    {
        Violation ??= Expired(now, output, source) ?? SecondCommander(source);
        if (source is not null && last is not null && source.Node != last.Node)
        {
            replacedIn[last.Node] = source.Epoch;
        }

        last = source ?? last;
    }

    private static string? Expired(double now, Command output, AppliedCommand? source)
    {
        var isFullStop = output is { Throttle: 0, Brake: >= 1 };
        if (isFullStop || now <= source?.Command.ExpiresAt)
        {
            return null;
        }

        return source is null
            ? "the car was driven with no commander"
            : $"an expired command of {source.Node} was applied";
    }

    private string? SecondCommander(AppliedCommand? source)
    {
        if (source is null || last is null)
        {
            return null;
        }

        if (source.Node != last.Node && source.Epoch <= last.Epoch)
        {
            return $"both {last.Node} and {source.Node} commanded in epoch {source.Epoch}";
        }

        var knowsItWasReplaced = source.Command.Epoch >= replacedIn.GetValueOrDefault(source.Node);
        return knowsItWasReplaced ? null : $"{source.Node} commanded in an epoch that had ended";
    }
}
