using System.Text;
using Tiller.Core.Geometry;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Table;
using Tiller.Vehicles.Links;

namespace Tiller.Host.Linking;

/// <param name="Rate">Packets a second that were understood.</param>
/// <param name="Advice">What to change; null if all is well.</param>
/// <param name="Needed">The car cannot drive without it.</param>
internal sealed record PortFinding(
    string Name,
    string Address,
    double Rate,
    string? Form,
    long Dropped,
    bool Needed,
    string? Advice
)
{
    /// <summary>As much as the system granted; null for a serial port.</summary>
    public int? ReceiveBufferBytes { get; init; }
}

internal sealed record LinkFindings(bool Passed, PortFinding[] Ports, string[] Notes, SteeringFinding? Steering)
{
    /// <summary>Null unless the car stood still for enough fixes.</summary>
    public GpsFinding? Gps { get; init; }

    /// <summary>Above the road, in metres; null if no scan showed the road.</summary>
    public double? LidarHeight { get; init; }
}

/// <summary>Listens to a link, and says what is wrong with the set-up in terms of what to change.</summary>
internal static class LinkCheck
{
    /// <summary>Metres by which MORAI's vehicle may differ from the configured one in wheelbase or width.</summary>
    private const double SizeTolerance = 0.05;

    /// <summary>How each kind of datagram begins, to name one that arrives at the wrong port.</summary>
    private static readonly (string Start, string Name)[] Signatures =
    [
        ("#MoraiInfo$", "status"),
        ("#IMUData$", "IMU"),
        ("$G", "GPS"),
        ("#TrafficLight$", "traffic light"),
        ("#CollisionData$", "collision data"),
        ("#MoraiObjInfo$", "object list"),
        ("#DetailEgoInfo$", "Detail Ego Info, which is not the status,"),
        ("MOR", "camera"),
        ("\u00FF\u00EE", "LiDAR"),
    ];

    public static async Task<LinkFindings> Run(
        LinkSetup linkSetup,
        StackSetup setup,
        double seconds,
        bool steering,
        CancellationToken interrupt
    )
    {
        using var session = new LinkSession(linkSetup, setup, MonotonicClock.SinceBoot);
        var link = session.Link;
        var survey = new SensorSurvey(setup);
        link.Deliver = survey.Add;
        await Task.Delay(TimeSpan.FromSeconds(seconds), interrupt)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        PortFinding[] ports =
        [
            .. link.Ports.Select(port => Judge(port, MonotonicClock.SinceBoot.Now - session.OpenedAt, link)),
        ];
        List<string> notes = [];
        CheckVehicleSize(setup, link, notes);
        var isOnRoute = CheckPosition(setup, survey.Position, notes);
        var gps = survey.GpsNoise();
        if (survey.Position is not null)
        {
            notes.Add(GpsNoiseCheck.Describe(gps));
        }

        CheckLidarHeight(setup, survey.LidarHeight, link is MoraiLink, notes);
        var steeringFinding = steering && !interrupt.IsCancellationRequested ? await SteeringCheck.Run(link) : null;
        var portsWork = ports.All(port => !port.Needed || port.Advice is null);
        var steeringWorks = steeringFinding is null || steeringFinding.Agrees == true;
        var events = session.Events.Snapshot().Select(happened => happened.Text);
        var unsaid = events.Where(text => ports.All(port => port.Advice != text));
        return new(portsWork && isOnRoute && steeringWorks, ports, [.. unsaid, .. notes], steeringFinding)
        {
            Gps = gps,
            LidarHeight = survey.LidarHeight,
        };
    }

    private static PortFinding Judge(InputPort port, double seconds, VehicleLink link)
    {
        var rate = port.Accepted / seconds;
        var isNeeded = port.Name is not ("collision data" or "IMU");
        var advice = link.Diagnose(port) ?? Advise(port, rate, link is MoraiLink);
        return new(port.Name, port.Address, Math.Round(rate, 1), port.Form, port.Dropped, isNeeded, advice)
        {
            ReceiveBufferBytes = port.ReceiveBufferBytes,
        };
    }

    /// <summary>
    /// Packets a second. A spinning LiDAR needs many packets for one scan, and a planar one only one.
    /// </summary>
    private static int MinRate(InputPort port) =>
        port.Name switch
        {
            "LiDAR" when port.Form != "planar" => 250,
            "status" or "vehicle" or "IMU" => 15,
            "GPS" => 4,
            _ => 1,
        };

    private static string? Advise(InputPort port, double rate, bool isMorai) =>
        port switch
        {
            { Accepted: 0, LastDropped: { } datagram } => AdviseOnUnreadable(port, datagram),
            { Accepted: 0 } when isMorai =>
                "Nothing arrives. Connect the channel in the simulator, with this PC as its Destination IP "
                    + $"and this port, or change {port.Key}; then look at the firewall.",
            { Accepted: 0 } => $"Nothing arrives. Check the cable, the power and {port.Key}.",
            _ when port.Form!.Contains("NO FIX", StringComparison.Ordinal) =>
                "The receiver has no fix, or reports latitude and longitude 0.",
            _ when rate < MinRate(port) => $"That is too slow; raise its rate to {MinRate(port)} a second or more.",
            _ => null,
        };

    private static string AdviseOnUnreadable(InputPort port, byte[] datagram)
    {
        var text = Encoding.Latin1.GetString(datagram);
        var sender = Array.Find(Signatures, known => text.StartsWith(known.Start, StringComparison.Ordinal)).Name;
        if (sender is null)
        {
            var baudRate = port.Address.StartsWith("serial", StringComparison.Ordinal) ? " and its baud rate" : "";
            return $"What arrives here is not the {port.Name}. Check {port.Key}{baudRate}.";
        }

        return sender == port.Name
            ? $"It has {datagram.Length} bytes, which is no layout that Tiller knows, or its values are impossible."
            : $"The {sender} arrives here. Change {port.Key}, or the sender's port.";
    }

    private static void CheckVehicleSize(StackSetup setup, VehicleLink link, List<string> notes)
    {
        if (link is not MoraiLink { Status: { Axles.Y: > 0 } status })
        {
            return;
        }

        var wheelbase = status.Axles.Y;
        var width = status.Size.Y;
        var vehicle = setup.Vehicle;
        if (Math.Max(Math.Abs(wheelbase - vehicle.Wheelbase), Math.Abs(width - vehicle.Width)) > SizeTolerance)
        {
            notes.Add(
                $"The simulated vehicle has a wheelbase of {wheelbase:0.00} m and a width of {width:0.00} m, "
                    + $"but {setup.Settings.VehicleName} has {vehicle.Wheelbase:0.00} and {vehicle.Width:0.00}. "
                    + "Change tiller.vehicle."
            );
        }
    }

    private static void CheckLidarHeight(StackSetup setup, double? measured, bool isMorai, List<string> notes)
    {
        var name = setup.Settings.VehicleName;
        if (
            measured is { } height
            && LidarHeightCheck.Advise(height, setup.Vehicle.Lidar.Z, name, isMorai) is { } advice
        )
        {
            notes.Add(advice);
        }
    }

    /// <returns>False if the car is known to be off the route.</returns>
    private static bool CheckPosition(StackSetup setup, Vec2? fix, List<string> notes)
    {
        if (fix is not { } position || setup.Course.Route is not { } route)
        {
            return true;
        }

        var nearest = route.Points.MinBy(point => point.Position.DistanceTo(position));
        var distance = nearest.Position.DistanceTo(position);
        var isOnRoute = distance < Math.Max(nearest.Left, nearest.Right);
        var advice = isOnRoute
            ? ""
            : " It will not move off from there: put it on the route, or set tiller.map to the route's map.";
        notes.Add($"The car is {distance:0.0} m from the route.{advice}");
        return isOnRoute;
    }
}
