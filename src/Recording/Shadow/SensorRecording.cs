using System.Numerics;
using Tiller.Core;
using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;
using Tiller.Core.Messages;
using Tiller.Core.Vehicles;
using Tiller.Recording.Formats;
using Tiller.Recording.Poses;
using Tiller.Recording.Reading;
using Tiller.Runtime.Settings;

namespace Tiller.Recording.Shadow;

/// <summary>
/// Makes a person's drive out of a bag, a capture or a folder of clouds, and measures what is not set.
/// </summary>
/// <param name="source">The file or folder.</param>
/// <param name="settings">Those of the LiDAR's keys that the user has set are believed.</param>
/// <param name="warn">Takes warnings that name the file.</param>
internal sealed class SensorRecording(string source, StackSettings settings, Action<string> warn)
{
    /// <summary>The LiDAR is measured on every this many scans, which see different surroundings.</summary>
    private const int SurveyStride = 5;

    private const int MaxSurveyedScans = 40;

    /// <summary>In metres. A cloud whose ground is nearer to its origin is not in its sensor's frame.</summary>
    private const double MinSensorHeight = 0.1;

    /// <summary>The LiDAR's topic, if the user chose one.</summary>
    public string? Topic { get; init; }

    /// <summary>A topic of odometry or of fixes, if the user chose one.</summary>
    public string? PoseTopic { get; init; }

    /// <summary>A <see cref="PoseFile"/>, which replaces the recording's own poses.</summary>
    public string? PosesPath { get; init; }

    /// <summary>The Velodyne, if the user named it.</summary>
    public LidarModel? Model { get; init; }

    public RecordedDrive Open(CancellationToken interrupt)
    {
        var sensorPoses = PosesPath is null ? null : PoseFile.Read(PosesPath);
        var survey = new LidarSurvey(settings.Perception);
        var (times, isPlanar) = ReadOnce(survey, interrupt);
        var (originZ, gradients) = isPlanar ? default : survey.FindBeams();
        var mount = isPlanar ? settings.Vehicle.Lidar with { Model = LidarModel.Planar } : Surveyed(survey, gradients);

        TimedPose[] poses;
        string poseSource;
        if (sensorPoses is null)
        {
            (poses, poseSource) = OwnPoses(interrupt);
        }
        else
        {
            Check(sensorPoses, times.Count);
            mount = IsSet("x") || IsSet("yaw") ? mount : SensorPoses.EstimateMount(sensorPoses, mount);
            poses = SensorPoses.OfVehicle(sensorPoses, times, mount);
            poseSource = PosesPath!;
        }

        var origin = sensorPoses is null ? poses.FirstOrDefault().Pose.Position : default;
        TimedPose Local(TimedPose pose) =>
            pose with
            {
                Time = pose.Time - times[0],
                Pose = new(pose.Pose.Position - origin, pose.Pose.Yaw),
            };

        var vehicle = settings.Vehicle with { Lidar = mount with { Z = mount.Z + originZ } };
        return new(vehicle, DrivenPath.Split(poses.Select(Local)), Scans(times[0], originZ, interrupt))
        {
            BeamGradients = gradients,
            Origin = origin,
            PoseSource = poseSource,
        };
    }

    private bool IsSet(string key) => settings.Config.UserSets($"tiller.vehicles.{settings.VehicleName}.lidar.{key}");

    private ReadContext Context(Content wanted, bool isQuiet) =>
        new(source, isQuiet ? _ => { } : warn) { Wanted = wanted, PrefersSensorTimes = true };

    private IEnumerable<CloudEntry> Clouds(bool isQuiet, CancellationToken interrupt)
    {
        var context = Context(Content.Points, isQuiet);
        var entries = TopicChooser.One(context, Topic, interrupt);
        return new VelodyneStream(context, Model).Turns(entries).OfType<CloudEntry>();
    }

    /// <summary>Reads every scan, so that a damaged file is refused before any output is written.</summary>
    private (List<double> Times, bool IsPlanar) ReadOnce(LidarSurvey survey, CancellationToken interrupt)
    {
        List<double> times = [];
        var isPlanar = false;
        foreach (var cloud in Clouds(isQuiet: false, interrupt))
        {
            using var scan = cloud.Sweep;
            var isSampled = times.Count < SurveyStride || times.Count % SurveyStride == 0;
            if (isSampled && times.Count < SurveyStride * MaxSurveyedScans && !cloud.Planar)
            {
                survey.Add(scan);
            }

            isPlanar = cloud.Planar;
            times.Add(cloud.Time);
        }

        interrupt.ThrowIfCancellationRequested();
        return times.Count > 0 ? (times, isPlanar) : throw new BadInputException(source, "it holds no LiDAR data");
    }

    private IEnumerable<Sweep> Scans(double start, float originZ, CancellationToken interrupt)
    {
        foreach (var cloud in Clouds(isQuiet: true, interrupt))
        {
            var scan = cloud.Sweep;
            scan.CaptureTime = cloud.Time - start;
            scan.ArrivalTime = scan.CaptureTime;
            foreach (ref var z in scan.Z)
            {
                z -= originZ;
            }

            yield return scan;
        }
    }

    private LidarMount Surveyed(LidarSurvey survey, float[] gradients)
    {
        var mount = settings.Vehicle.Lidar;
        var height = IsSet("z") ? mount.Z : survey.Height;
        if (gradients.Length == 0 || !(height > MinSensorHeight || IsSet("z")))
        {
            throw new BadInputException(
                source,
                "its scans show no ground below the sensor. They must be in the sensor's frame, in metres, with z up"
            );
        }

        // The model then says only that the LiDAR is not planar.
        return mount with
        {
            Model = mount.Model == LidarModel.Planar ? LidarModel.Vlp16 : mount.Model,
            Z = height,
        };
    }

    private void Check(Matrix4x4[] poses, int scans)
    {
        if (poses.Length != scans)
        {
            throw new BadInputException(
                PosesPath!,
                $"it has {poses.Length} poses, and {source} has {scans} scans. Each scan needs one line"
            );
        }

        if (SensorPoses.MoveAlongZ(poses))
        {
            throw new BadInputException(
                PosesPath!,
                "the poses move along z, as a camera's do. They must be the LiDAR's, with z up"
            );
        }
    }

    /// <summary>Odometry goes before GPS, because it is smooth.</summary>
    private (TimedPose[] Poses, string Source) OwnPoses(CancellationToken interrupt)
    {
        List<T> Read<T>(Content kind, string? topic)
            where T : Entry =>
            [.. TopicChooser.One(Context(kind, isQuiet: false), topic, "--pose-topic", interrupt).OfType<T>()];

        var kind = TopicChooser.FirstHeld(source, PoseTopic, Content.Odometry, Content.Fixes)
            ?? TopicChooser.FirstHeld(source, null, Content.Odometry, Content.Fixes)
            ?? throw new BadInputException(source, "it holds no odometry and no GPS fix. Give poses with --poses FILE");
        if (kind == Content.Odometry)
        {
            var odometry = Read<OdometryEntry>(kind, PoseTopic);
            interrupt.ThrowIfCancellationRequested();
            var poses = odometry.Select(entry => new TimedPose(entry.Time, entry.Pose, entry.Roll, entry.Pitch));
            return ([.. poses.OrderBy(pose => pose.Time)], $"the odometry on {odometry[0].Topic}");
        }

        var fixes = Read<FixEntry>(kind, PoseTopic);
        var imu = ImuTrack.Of(
            TopicChooser.One(Context(Content.Imu, isQuiet: true), null, interrupt).OfType<ImuEntry>()
        );
        interrupt.ThrowIfCancellationRequested();
        var zone = TransverseMercator.UtmEpsgAt(fixes[0].LatitudeDegrees, fixes[0].LongitudeDegrees);
        var frame = new MapFrame(zone, default);
        var positions = fixes.Select(fix => (fix.Time, frame.ToMap(fix.LatitudeDegrees, fix.LongitudeDegrees)));
        var antenna = new Vec2(settings.Localisation.AntennaX, settings.Localisation.AntennaY);
        return (GpsTrack.Of(positions, imu, antenna), imu is null ? "GPS alone" : "GPS and the IMU");
    }
}
