namespace Tiller.Core.Vehicles;

/// <summary>One of the 32 slots of a block.</summary>
/// <param name="Elevation">Radians above level.</param>
/// <param name="AzimuthOffset">Radians clockwise, added to the azimuth at the moment of firing.</param>
/// <param name="VerticalOffset">Metres from the sensor's origin up to where the beam starts.</param>
/// <param name="Delay">Seconds from the start of the block to the firing.</param>
internal readonly record struct VelodyneChannel(
    double Elevation,
    double AzimuthOffset,
    double VerticalOffset,
    double Delay
);

/// <summary>The geometry and timing of one Velodyne product.</summary>
/// <param name="Lasers">Channel c belongs to laser c mod this: a VLP-16 fires twice in a block.</param>
/// <param name="RangeUnit">Metres.</param>
/// <param name="BlockDuration">Seconds.</param>
internal sealed record VelodyneModel(
    LidarModel Model,
    byte Product,
    int Lasers,
    double RangeUnit,
    double BlockDuration,
    VelodyneChannel[] Channels
)
{
    public const int ChannelsPerBlock = 32;

    public static VelodyneModel Vlp16 { get; } =
        new(
            LidarModel.Vlp16,
            0x22,
            16,
            0.002,
            110.592e-6,
            Table(0.04191, c => (c % 2 == 0 ? c % 16 - 15 : c % 16, 0, 55.296 * (c / 16) + 2.304 * (c % 16)))
        );

    public static VelodyneModel Hdl32e { get; } =
        new(
            LidarModel.Hdl32e,
            0x21,
            32,
            0.002,
            46.08e-6,
            Table(0.02883, c => (Math.Round((c / 2 + 16 * (c % 2) - 23) * 4.0 / 3, 2), 0, 1.152 * c))
        );

    public static VelodyneModel Vlp32c { get; } =
        new(
            LidarModel.Vlp32c,
            0x28,
            32,
            0.004,
            55.296e-6,
            Table(0.0424, c => (Vlp32cElevations[c], Vlp32cAzimuthOffsets[c], 2.304 * (c / 2)))
        );

    public static IReadOnlyList<VelodyneModel> All { get; } = [Vlp16, Hdl32e, Vlp32c];

    private static ReadOnlySpan<double> Vlp32cElevations =>
        [
            -25,
            -1,
            -1.667,
            -15.639,
            -11.31,
            0,
            -0.667,
            -8.843,
            -7.254,
            0.333,
            -0.333,
            -6.148,
            -5.333,
            1.333,
            0.667,
            -4,
            -4.667,
            1.667,
            1,
            -3.667,
            -3.333,
            3.333,
            2.333,
            -2.667,
            -3,
            7,
            4.667,
            -2.333,
            -2,
            15,
            10.333,
            -1.333,
        ];

    private static ReadOnlySpan<double> Vlp32cAzimuthOffsets =>
        [
            1.4,
            -4.2,
            1.4,
            -1.4,
            1.4,
            -1.4,
            4.2,
            -1.4,
            1.4,
            -4.2,
            1.4,
            -1.4,
            4.2,
            -1.4,
            4.2,
            -1.4,
            1.4,
            -4.2,
            1.4,
            -4.2,
            4.2,
            -1.4,
            1.4,
            -1.4,
            1.4,
            -1.4,
            1.4,
            -4.2,
            4.2,
            -1.4,
            1.4,
            -1.4,
        ];

    /// <returns>Null for a sensor that is not a Velodyne.</returns>
    public static VelodyneModel? For(LidarModel model) => All.FirstOrDefault(velodyne => velodyne.Model == model);

    /// <param name="lensDistance">Metres from the axis to where the beams cross the level of the origin.</param>
    private static VelodyneChannel[] Table(
        double lensDistance,
        Func<int, (double ElevationDegrees, double OffsetDegrees, double DelayMicroseconds)> channel
    ) =>
        [
            .. Enumerable
                .Range(0, ChannelsPerBlock)
                .Select(channel)
                .Select(row =>
                {
                    var elevation = double.DegreesToRadians(row.ElevationDegrees);
                    return new VelodyneChannel(
                        elevation,
                        double.DegreesToRadians(row.OffsetDegrees),
                        -lensDistance * Math.Tan(elevation),
                        row.DelayMicroseconds * 1e-6
                    );
                }),
        ];
}
