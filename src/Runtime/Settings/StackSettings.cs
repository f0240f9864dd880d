using System.ComponentModel.DataAnnotations;
using Tiller.Configuration;
using Tiller.Control.Settings;
using Tiller.Core.Vehicles;
using Tiller.Localisation;
using Tiller.Perception.Settings;
using Tiller.Planning;
using Tiller.Sensors.Lidar;
using Tiller.Vehicles.Gating;

namespace Tiller.Runtime.Settings;

/// <summary>
/// The keys under <c>tiller</c> that a running stack reads. The files in hocon/defaults explain each.
/// </summary>
internal record StackSettings
{
    [Display(Name = "vehicle")]
    public required string VehicleName { get; init; }

    public required Dictionary<string, VehicleSpec> Vehicles { get; init; }

    public required CalibrationSettings Calibration { get; init; }

    public required LidarSettings Lidar { get; init; }

    public required LocalisationSettings Localisation { get; init; }

    public required PerceptionSettings Perception { get; init; }

    public required PlanningSettings Planning { get; init; }

    public required ControlSettings Control { get; init; }

    public required GateSettings Gate { get; init; }

    public required EngagementSettings Engagement { get; init; }

    public required SupervisionSettings Supervision { get; init; }

    public required HealthSettings Health { get; init; }

    public required ViewSettings View { get; init; }

    public required bool AllowInjection { get; init; }

    /// <summary>Where these settings came from. Other projects read their own sections of it.</summary>
    public LayeredConfig Config
    {
        get => field ?? LayeredConfig.Defaults;
        internal init;
    }

    public VehicleSpec Vehicle => Vehicles[VehicleName];

    public static StackSettings In(LayeredConfig config) =>
        config.PartOfSection<StackSettings>("tiller") with
        {
            Config = config,
        };
}
