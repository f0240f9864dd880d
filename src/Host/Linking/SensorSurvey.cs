using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Runtime.Table;
using Tiller.Sensors.Gps;
using Tiller.Sensors.Lidar;

namespace Tiller.Host.Linking;

/// <summary>
/// Decodes what a link delivers during a check, and keeps what is to be judged. Any thread may call it.
/// </summary>
internal sealed class SensorSurvey(StackSetup setup)
{
    /// <summary>In m/s. The fixes of a faster car show its motion, and not their noise.</summary>
    private const double MaxStandingSpeed = 0.05;

    private readonly Lock sync = new();
    private readonly GpsStage gps = new();
    private readonly LidarStage lidar = new(setup.Settings.Lidar, setup.Vehicle.Lidar);

    /// <summary>Since the car last moved.</summary>
    private readonly List<Vec2> standingFixes = [];
    private double statedSigma;

    /// <summary>Of the newest fix, on the map.</summary>
    public Vec2? Position { get; private set; }

    /// <summary>Above the road, in metres, by the newest scan that showed it.</summary>
    public double? LidarHeight { get; private set; }

    public void Add(IInput input)
    {
        lock (sync)
        {
            switch (input)
            {
                case GpsBytes text when gps.Process(text) is { } fix:
                    Position = setup.Frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees);
                    standingFixes.Add(Position.Value);
                    statedSigma = fix.Sigma ?? statedSigma;
                    break;
                case WheelSample wheels when Math.Abs(wheels.Speed) > MaxStandingSpeed:
                    standingFixes.Clear();
                    break;
                case LidarPackets packets when lidar.Process(packets) is { } scan:
                    LidarHeight = LidarHeightCheck.Measure(scan) ?? LidarHeight;
                    scan.Dispose();
                    break;
            }
        }
    }

    public GpsFinding? GpsNoise()
    {
        lock (sync)
        {
            return GpsNoiseCheck.Measure(
                standingFixes,
                setup.Settings.Localisation.GpsSigma ?? statedSigma,
                gps.Repeats
            );
        }
    }
}
