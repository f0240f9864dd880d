using System.Globalization;
using System.Numerics;
using System.Runtime.InteropServices;
using Tiller.Core.Messages;

namespace Tiller.Perception.Tests;

/// <summary>KITTI (Geiger, Lenz, Stiller and Urtasun) and SemanticKITTI (Behley et al.), read in place.</summary>
internal static class Kitti
{
    public static string At(string path) => SharedData.At($"data/sensors/{path}");

    public static Vector3[] Points(string path) =>
        Array.ConvertAll(MemoryMarshal.Cast<byte, Vector4>(File.ReadAllBytes(At(path))).ToArray(), point =>
            point.AsVector3()
        );

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    public static Sweep ToSweep(this IEnumerable<Vector3> points)
    {
        var sweep = new Sweep();
        foreach (var point in points)
        {
            sweep.Add(point.X, point.Y, point.Z);
        }

        return sweep;
    }
}
