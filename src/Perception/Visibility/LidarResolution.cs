namespace Tiller.Perception.Visibility;

/// <summary>How finely a scan locates a surface.</summary>
internal static class LidarResolution
{
    /// <summary>
    /// In metres. If a beam hits an upright face, another beam that passes this far above or below would hit it too.
    /// Returns that span less height are taken to come from one beam.
    /// </summary>
    public const double Height = 0.15;

    /// <summary>In metres. A beam that passes less far below an object's highest return may have missed it.</summary>
    public const double TopMargin = Height / 4;

    /// <summary>In radians: the 0.2° between two firings. The edge of an object is known no more finely.</summary>
    public const double Azimuth = 0.0035;
}
