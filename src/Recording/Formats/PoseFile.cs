using System.Globalization;
using System.Numerics;
using Tiller.Core;
using Tiller.Core.Text;

namespace Tiller.Recording.Formats;

/// <summary>
/// A file with one line for each scan: the twelve numbers of [R t], by rows, that take the scan's points into a common
/// frame. This is the format of KITTI's odometry benchmark, and of most LiDAR odometry.
/// </summary>
internal static class PoseFile
{
    /// <summary>Room for about eight hours at 10 Hz.</summary>
    private const int MaxBytes = 64 << 20;

    private const int NumbersPerLine = 12;

    /// <summary>How far a rotation's axes may be from unit length and from square. Two decimals are enough.</summary>
    private const float RotationTolerance = 0.03f;

    /// <summary>In metres from the first pose. Beyond this, a float no longer holds a centimetre.</summary>
    private const double MaxDistance = 100_000;

    /// <summary>Keeps an error message short.</summary>
    private const int MaxQuotedLength = 30;

    /// <summary>
    /// The poses as transforms of row vectors. Their translations count from the first one's, so that floats hold them.
    /// </summary>
    public static Matrix4x4[] Read(string path)
    {
        List<Matrix4x4> poses = [];
        double[]? first = null;
        foreach (var (index, line) in TextFile.Read(path, MaxBytes).Split('\n').Index())
        {
            var fields = FieldsOf(line);
            var isHeading = first is null && !fields.Any(field => Number(field) is not null);
            if (fields.Length == 0 || isHeading)
            {
                continue;
            }

            BadInputException Fault(string cause) => new(path, $"line {index + 1}", cause);
            if (fields.Length != NumbersPerLine)
            {
                throw Fault($"it has {fields.Length} values, and a pose is the {NumbersPerLine} numbers of [R t]");
            }

            var numbers = Array.ConvertAll(fields, field =>
                Number(field) ?? throw Fault($"\"{string.Concat(field.Take(MaxQuotedLength))}\" is not a number")
            );
            first ??= numbers;
            var pose = Transform(numbers, first);
            if (!IsRotation(pose))
            {
                throw Fault("R is not a rotation. Each of the three rows must be three numbers of R and one of t");
            }

            if (!(pose.Translation.Length() < MaxDistance))
            {
                throw Fault($"the pose is over {MaxDistance / 1000} km from the first. Is it in metres?");
            }

            poses.Add(pose);
        }

        return poses.Count > 0 ? [.. poses] : throw new BadInputException(path, "it holds no pose");
    }

    /// <summary>A comma is a decimal mark if the line has its twelve values without splitting at commas.</summary>
    private static string[] FieldsOf(string line)
    {
        var data = line.Split('#')[0].Replace('"', ' ').Replace(';', ' ').Replace('−', '-');
        var fields = Words(data);
        var hasDecimalCommas = fields.Length == NumbersPerLine && !data.Contains('.') && !fields[0].EndsWith(',');
        return Words(data.Replace(',', hasDecimalCommas ? '.' : ' '));
    }

    private static string[] Words(string text) => text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && double.IsFinite(value)
            ? value
            : null;

    private static Matrix4x4 Transform(double[] numbers, double[] first)
    {
        var transform = Matrix4x4.Identity;
        for (var i = 0; i < NumbersPerLine; i++)
        {
            var (row, column) = Math.DivRem(i, 4);
            var isTranslation = column == 3;
            transform[column, row] = (float)(isTranslation ? numbers[i] - first[i] : numbers[i]);
        }

        return transform;
    }

    private static bool IsRotation(Matrix4x4 pose)
    {
        var x = Vector3.TransformNormal(Vector3.UnitX, pose);
        var y = Vector3.TransformNormal(Vector3.UnitY, pose);
        var z = Vector3.TransformNormal(Vector3.UnitZ, pose);
        return Math.Abs(x.Length() - 1) < RotationTolerance
            && Math.Abs(y.Length() - 1) < RotationTolerance
            && Math.Abs(Vector3.Dot(x, y)) < RotationTolerance
            && Vector3.Distance(Vector3.Cross(x, y), z) < RotationTolerance;
    }
}
