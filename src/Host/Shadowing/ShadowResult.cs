using System.Text.Json;
using Tiller.Core.Geometry;
using Tiller.Recording.Shadow;
using Tiller.Runtime.Telemetry;

namespace Tiller.Host.Shadowing;

/// <summary>What <c>tiller shadow</c> prints.</summary>
/// <param name="drive">The person's.</param>
/// <param name="log">Of the whole drive.</param>
/// <param name="scans">How many were read, with or without a pose.</param>
internal sealed class ShadowResult(RecordedDrive drive, ShadowLog log, int scans)
{
    /// <summary>Keeps the text short. The JSON has them all.</summary>
    private const int MaxLinesListed = 20;

    private static readonly JsonSerializerOptions Json = OutputJson.Options(decimals: 3);

    public string Headline =>
        $"in {log.Scans.Count} scans, Tiller would have braked hard in {log.HardBrakes} and swerved in {log.Swerves}";

    public string ToJson()
    {
        var mount = drive.Vehicle.Lidar;
        var result = new
        {
            Format = 1,
            Sweeps = scans,
            log.HardBrakes,
            log.Swerves,
            log.Duration,
            log.Distance,
            Poses = drive.PoseSource,
            Lidar = new
            {
                mount.X,
                mount.Z,
                mount.Yaw,
                Beams = drive.BeamGradients?.Length,
            },
            Disagreements = log.Disagreements.Select(found =>
                found with
                {
                    Obstacle = Moved(found.Obstacle, drive.Origin),
                }
            ),
            log.Scans,
        };
        return JsonSerializer.Serialize(result, Json);
    }

    public IEnumerable<string> Lines()
    {
        var mount = drive.Vehicle.Lidar;
        var beams = drive.BeamGradients is { } measured ? $"{measured.Length} beams" : $"{mount.Model}";
        yield return $"  person     {log.Distance:0} m in {log.Duration:0.0} s, from {drive.PoseSource}";
        yield return $"  LiDAR      {beams}, {mount.Z:0.00} m high, {mount.X:0.00} m ahead of the rear axle";
        foreach (var found in log.Disagreements.Take(MaxLinesListed))
        {
            var what = $"{found.Kind} in {found.Sweeps.Count} scans, {found}{Describe(found.Obstacle)}";
            yield return $"  at {found.From, 5:0.0} s {what}";
        }

        if (log.Disagreements.Count > MaxLinesListed)
        {
            yield return $"  and {log.Disagreements.Count - MaxLinesListed} more";
        }
    }

    private static string Describe(ObstacleNote? note) =>
        note is null
            ? ""
            : $" (#{note.Id}: {note.Length:0.0} × {note.Width:0.0} m, {note.Height:0.0} m high, {note.Age:0.0} s old)";

    private static ObstacleNote? Moved(ObstacleNote? note, Vec2 by) =>
        note is null
            ? null
            : note with
            {
                Centre = note.Centre + by,
                Outline = Array.ConvertAll(note.Outline, corner => corner + by),
            };
}
