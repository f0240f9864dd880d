using Tiller.Configuration;
using Tiller.Core.Geodesy;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Host.Operating;
using Tiller.Host.Pipeline;
using Tiller.Host.Settings;

namespace Tiller.Host.Launching;

/// <summary>A launcher's first message. The node reads no file, so one that is edited meanwhile cannot spoil a restart.</summary>
/// <param name="Config">The user's layers of HOCON, weakest first.</param>
internal sealed record NodeSetup(string[] Config, VehicleSpec Vehicle, Course Course, MapFrame Frame)
{
    /// <summary>Someone records or shows the drive, so the node is to send its launcher glimpses of it.</summary>
    public bool Watched { get; init; }

    /// <summary>
    /// The node has died several times soon after its start, so what it was given then may be the cause.
    /// </summary>
    public bool Cold { get; init; }

    public static NodeSetup Of(StackSetup setup) =>
        new([.. setup.Settings.Config.Layers.Select(layer => WithoutToken(layer.Hocon, setup.Settings.View.Token))], setup.Vehicle, setup.Course, setup.Frame) { Watched = setup.Telemetry is not null };

    public StackSetup Open() => new(SettingsLoader.Load([.. Config.Select(text => ConfigSource.FromText("the launcher's configuration", text))]), Vehicle, Course, Frame);

    /// <summary>Recordings hold this message, and get passed around. A token too short to be accepted could also be some other word.</summary>
    private static string WithoutToken(string hocon, string? token) => token?.Length >= Access.LeastTokenLength ? hocon.Replace(token, "withheld") : hocon;
}
