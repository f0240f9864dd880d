using Tiller.Core.Decisions;
using Tiller.Core.Events;
using Tiller.Runtime.Table;
using Tiller.Runtime.Telemetry;

namespace Tiller.Runtime.Monitoring;

/// <summary>
/// Turns the stream of commands into events, and into snapshots for whoever records or shows the drive.
/// </summary>
internal sealed class CommandReporter(TopicMonitor topics, EventJournal events, TelemetryTap? telemetry)
{
    /// <summary>After this many seconds without a plan, the car is shown without one.</summary>
    private const double MaxPlanAge = 0.5;

    /// <summary>It is then shown at about the rate at which plans would come.</summary>
    private const int CommandsPerSnapshot = 5;

    private ControlOutput? previous;

    public void Report(ControlOutput output)
    {
        if (output.Plan?.Choice is { Note: { } note } choice && choice != previous?.Plan?.Choice)
        {
            events.Add("swap", note);
        }

        if (output.Intervention is { } intervention && intervention != previous?.Intervention)
        {
            events.Add("guard", intervention.Reason.ToString());
        }

        if (telemetry is not null && SnapshotOf(output) is { } snapshot)
        {
            telemetry.Publish(events.Now, snapshot);
        }

        previous = output;
    }

    private DebugSnapshot? SnapshotOf(ControlOutput output)
    {
        if (topics.Newest(Topics.Ego) is not { } ego)
        {
            return null;
        }

        if (!ReferenceEquals(output.Plan, previous?.Plan))
        {
            return new(Topics.Ego.Trim(ego), topics.Newest(Topics.Obstacles), output.Plan);
        }

        // While no plan comes, the car is still to be seen coming to rest.
        var hasFreshPlan = events.Now - output.Plan?.CaptureTime < MaxPlanAge;
        return hasFreshPlan || output.Sequence % CommandsPerSnapshot != 0
            ? null
            : new(Topics.Ego.Trim(ego), null, null);
    }
}
