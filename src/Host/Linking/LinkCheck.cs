using System.Text;
using Tiller.Core.Messages;
using Tiller.Core.Timing;
using Tiller.Protocols.Ports;
using Tiller.Runtime.Table;
using Tiller.Sensors.Gps;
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
);

/// <param name="Agrees">
/// A command to the left turned the reported angle to the left; null if the wheels did not move.
/// </param>
/// <param name="Scale">The reported angle over the commanded one.</param>
internal sealed record SteeringFinding(bool? Agrees, double Scale, string Advice);

internal sealed record Findings(bool Passed, PortFinding[] Ports, string[] Notes, SteeringFinding? Steering);

/// <summary>Listens to a link, and says what is wrong with the set-up in terms of what to change.</summary>
internal static class LinkCheck
{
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

    public static async Task<Findings> Run(
        LinkSetup linkSetup,
        StackSetup setup,
        double seconds,
        bool steering,
        CancellationToken interrupt
    )
    {
        using var session = new LinkSession(linkSetup, setup, MonotonicClock.SinceBoot);
        var link = session.Link;
        var gps = new GpsStage();
        GpsFix? fix = null;
        link.Deliver = input => fix = (input is GpsBytes text ? gps.Process(text) : null) ?? fix;
        var start = MonotonicClock.SinceBoot.Now;
        await Task.Delay(TimeSpan.FromSeconds(seconds), interrupt)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        PortFinding[] ports =
        [
            .. link.Ports.Select(feed => Judge(feed, MonotonicClock.SinceBoot.Now - start, link is MoraiLink)),
        ];
        var (notes, placed) = Notes(setup, link, fix);
        var turned = steering && !interrupt.IsCancellationRequested ? await Steer(link) : null;
        var passed =
            ports.All(port => !port.Needed || port.Advice is null)
            && placed
            && (turned is null || turned.Agrees == true);
        return new(passed, ports, [.. session.Events.Snapshot().Select(happened => happened.Text), .. notes], turned);
    }

    private static PortFinding Judge(InputPort feed, double seconds, bool isMorai)
    {
        var (rate, slowest) = (
            feed.Accepted / seconds,
            feed.Name switch
            {
                "LiDAR" when feed.Form != "planar" => 250,
                "status" or "vehicle" or "IMU" => 15,
                "GPS" => 4,
                _ => 1,
            }
        );
        var head = Encoding.Latin1.GetString(feed.LastDropped ?? []);
        var advice = feed switch
        {
            { Accepted: 0, LastDropped: { } stray } => Array
                .Find(Signatures, known => head.StartsWith(known.Start, StringComparison.Ordinal))
                .Name switch
            {
                null =>
                    $"What arrives here is not the {feed.Name}. Check {feed.Key}{(feed.Address.StartsWith("serial", StringComparison.Ordinal) ? " and its baud rate" : "")}.",
                var same when same == feed.Name =>
                    $"It has {stray.Length} bytes, which is no layout that Tiller knows, or its values are impossible.",
                var other => $"The {other} arrives here. Change {feed.Key}, or the sender's port.",
            },
            { Accepted: 0 } => isMorai
                ? $"Nothing arrives. Connect the channel in the simulator, with this PC as its Destination IP and this port, or change {feed.Key}; then look at the firewall."
                : $"Nothing arrives. Check the cable, the power and {feed.Key}.",
            _ when feed.Form!.Contains("NO FIX", StringComparison.Ordinal) =>
                "The receiver has no fix, or reports latitude and longitude 0.",
            _ when rate < slowest => $"That is too slow; raise its rate to {slowest} a second or more.",
            _ => null,
        };
        return new(
            feed.Name,
            feed.Address,
            Math.Round(rate, 1),
            feed.Form,
            feed.Dropped,
            feed.Name is not ("collision data" or "IMU"),
            advice
        );
    }

    private static (List<string> Notes, bool Placed) Notes(StackSetup setup, VehicleLink link, GpsFix? fix)
    {
        List<string> notes = [];
        if (
            (link as MoraiLink)?.Status is { Axles.Y: > 0 } status
            && Math.Max(
                Math.Abs(status.Axles.Y - setup.Vehicle.Wheelbase),
                Math.Abs(status.Size.Y - setup.Vehicle.Width)
            ) > 0.05
        )
        {
            notes.Add(
                $"The simulated vehicle has a wheelbase of {status.Axles.Y:0.00} m and a width of {status.Size.Y:0.00} m, but {setup.Settings.VehicleName} "
                    + $"has {setup.Vehicle.Wheelbase:0.00} and {setup.Vehicle.Width:0.00}. Change tiller.vehicle."
            );
        }

        if (fix is null || setup.Course.Route is not { } route)
        {
            return (notes, true);
        }

        var position = setup.Frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees);
        var nearest = route.Points.MinBy(point => point.Position.DistanceTo(position));
        var (distance, near) = (
            nearest.Position.DistanceTo(position),
            nearest.Position.DistanceTo(position) < Math.Max(nearest.Left, nearest.Right)
        );
        notes.Add(
            $"The car is {distance:0.0} m from the route.{(near ? "" : " It will not move off from there: put it on the route, or set tiller.map to the route's map.")}"
        );
        return (notes, near);
    }

    /// <summary>Turns the wheels a little to the left and back, with the brake on.</summary>
    private static async Task<SteeringFinding> Steer(VehicleLink link)
    {
        const double Left = 0.15;
        if (link.Wheels is not { Speed: > -0.1 and < 0.1 } before)
        {
            return new(null, 0, "The steering is measured only while the vehicle answers and stands still.");
        }

        // Each angle is held just long enough for the wheels to get there, and too briefly for the link to adapt its
        // scale much.
        async Task<double> Hold(double angle)
        {
            for (var i = 0; i < 30; i++)
            {
                link.Send(new(0, 1, angle, before.Gear));
                await Task.Delay(20);
            }

            return link.Wheels.Steer;
        }

        var straight = await Hold(0);
        var scale = (await Hold(Left) - straight) / Left;
        await Hold(0);
        return Math.Abs(scale) < 0.3
                ? new(
                    null,
                    scale,
                    "The wheels did not follow. Check that commands arrive, and that the vehicle is under external control."
                )
            : scale < 0
                ? new(false, scale, $"The wheels were sent left and report right. Change {link.SteeringSignKey}.")
            : new(true, scale, $"The sign is right, and the wheels turn {scale:0.00} times as far as they are told.");
    }
}
