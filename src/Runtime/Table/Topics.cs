using Tiller.Core.Decisions;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;

namespace Tiller.Runtime.Table;

/// <summary>A person has said that nothing is in the LiDAR's blind zone.</summary>
internal sealed record AllClear(double Time);

/// <summary>How fast the car may go on the data that it has now.</summary>
/// <param name="Restriction">Null when all is well.</param>
internal sealed record HealthVerdict(Restriction? Restriction);

/// <summary>The built-in topics. Rates are in Hz, and ages in seconds.</summary>
internal static class Topics
{
    public static readonly Topic<Tick> Ticks = new("ticks") { Contract = "tick/1" };

    public static readonly Topic<LidarPackets> LidarPackets = new("lidar-packets") { Contract = "lidar/1" };

    public static readonly Topic<GpsBytes> GpsBytes = new("gps-bytes") { Contract = "gps/1" };

    public static readonly Topic<ImuSample> RawImu = new("raw-imu") { Contract = "imu/1" };

    public static readonly Topic<SignalSample> Signals = new("signals") { Contract = "signal/1" };

    public static readonly Topic<ObjectList> ObjectLists = new("object-lists") { Contract = "objects/1" };

    public static readonly Topic<SwapRequest> Swaps = new("swaps");

    public static readonly Topic<AllClear> AllClears = new("all-clears");

    public static readonly Topic<EgoState> Ego = new("ego")
    {
        Contract = "ego/1",
        Limits = new("localisation", Rate: 50) { LateAfter = 0.2, LostAfter = 0.4 },
        Trim = ego => ego with { Filter = [] },
    };

    public static readonly Topic<WheelSample> Wheels = new("wheels")
    {
        Contract = "wheels/1",
        Limits = new("wheel speed", Rate: 50)
        {
            LateAfter = 0.5,
            LostAfter = 2.0,
            CaptureTime = LastFused(ego => ego.WheelAge),
        },
    };

    // The filter bridges a gap in these two. The uncertainty of its position decides for how long.
    public static readonly Topic<ImuSample> Imu = new("imu")
    {
        Limits = new("IMU", Rate: 50) { CaptureTime = LastFused(ego => ego.ImuAge) },
    };

    public static readonly Topic<GpsFix> Fixes = new("fixes")
    {
        Limits = new("GPS", Rate: 10) { CaptureTime = LastFused(ego => ego.FixAge) },
    };

    // These three all count from the scan's capture, so each is allowed a little more than the one before.
    // A later one can bring news of a scan first: in a cluster, or with a simulator's object list.
    public static readonly Topic<Plan> Plans = new("plans")
    {
        Contract = "plan/1",

        // A plan counts only once control has it.
        Limits = new("planning", Rate: 10)
        {
            LateAfter = 0.4,
            LostAfter = 1.0,
            CaptureTime = topics => topics.Newest(Plans!)?.CaptureTime,
        },
    };

    public static readonly Topic<ObstacleMap> Obstacles = new("obstacles")
    {
        Contract = "obstacles/1",
        Limits = new("perception", Rate: 10)
        {
            LateAfter = 0.38,
            LostAfter = 0.95,
            CaptureTime = topics => topics.NewestCaptureTime(Obstacles!, Plans),
        },
    };

    public static readonly Topic<Sweep> Scans = new("scans")
    {
        Limits = new("LiDAR", Rate: 10)
        {
            LateAfter = 0.35,
            LostAfter = 0.9,
            CaptureTime = topics => topics.NewestCaptureTime(Scans!, Obstacles, Plans),
        },
    };

    /// <summary>What the gate sent, which may not be what control asked for.</summary>
    public static readonly Topic<Actuation> Actuations = new("actuations");

    public static readonly Topic<Calibration> Calibrations = new("calibrations") { Contract = "calibration/1" };

    public static readonly Topic<HealthVerdict> Health = new("health");

    public static readonly Topic<ControlOutput> UnguardedCommands = new("unguarded-commands");

    /// <summary>The graph's last topic. It feeds the gate, which brakes on its silence.</summary>
    public static readonly Topic<ControlOutput> Commands = new("commands");

    /// <summary>
    /// The order in which health looks at ages: upstream first, so that the first in trouble names the cause.
    /// </summary>
    public static IReadOnlyList<Topic> InOrderOfBlame { get; } = [Ego, Wheels, Imu, Fixes, Scans, Obstacles, Plans];

    /// <summary>A measurement counts only once localisation has accepted it.</summary>
    private static Func<TopicMonitor, double?> LastFused(Func<EgoState, double> age) =>
        topics => topics.Newest(Ego) is { } ego ? ego.CaptureTime - age(ego) : null;
}
