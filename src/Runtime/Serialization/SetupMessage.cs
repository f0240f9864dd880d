using Tiller.Configuration;
using Tiller.Core.Geodesy;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Table;

namespace Tiller.Runtime.Serialization;

/// <summary>
/// A watchdog's first message. The node reads no file, so one that is edited meanwhile cannot spoil a restart.
/// </summary>
/// <param name="Config">The user's layers of HOCON, weakest first.</param>
internal sealed record SetupMessage(string[] Config, VehicleSpec Vehicle, Course Course, MapFrame Frame)
{
    /// <summary>Someone records or shows the drive, so the node is to send its watchdog snapshots of it.</summary>
    public bool Watched { get; init; }

    /// <summary>
    /// The node has died several times soon after its start, so what it was given then may be the cause.
    /// </summary>
    public bool Cold { get; init; }

    public static SetupMessage Of(StackSetup setup) =>
        new(
            [.. setup.Settings.Config.Layers.Select(layer => WithoutToken(layer.Hocon, setup.Settings.View.Token))],
            setup.Vehicle,
            setup.Course,
            setup.Frame
        )
        {
            Watched = setup.Telemetry is not null,
        };

    public StackSetup Open() =>
        new(
            StackSettings.In(new([.. Config.Select(text => ConfigSource.FromText("the stored configuration", text))])),
            Vehicle,
            Course,
            Frame
        );

    /// <summary>
    /// Recordings hold this message, and get passed around. A token too short to be accepted could also be some other
    /// word.
    /// </summary>
    private static string WithoutToken(string hocon, string? token) =>
        token?.Length >= ViewSettings.LeastTokenLength ? hocon.Replace(token, "withheld") : hocon;
}
