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
            Product: 0x22,
            Lasers: 16,
            RangeUnit: 0.002,
            BlockDuration: 110.592e-6,
            Table(lensDistance: 0.04191, Vlp16Channel)
        );

    public static VelodyneModel Hdl32e { get; } =
        new(
            LidarModel.Hdl32e,
            Product: 0x21,
            Lasers: 32,
            RangeUnit: 0.002,
            BlockDuration: 46.08e-6,
            Table(lensDistance: 0.02883, Hdl32eChannel)
        );

    public static VelodyneModel Vlp32c { get; } =
        new(
            LidarModel.Vlp32c,
            Product: 0x28,
            Lasers: 32,
            RangeUnit: 0.004,
            BlockDuration: 55.296e-6,
            Table(lensDistance: 0.0424, Vlp32cChannel)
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

    /// <summary>The lasers alternate between a lower and an upper fan, from -15° to 15° in steps of 2°.</summary>
    private static ChannelSpec Vlp16Channel(int channel)
    {
        const double SequenceMicroseconds = 55.296;
        const double FiringMicroseconds = 2.304;
        var laser = channel % 16;
        var sequence = channel / 16;
        var elevation = laser % 2 == 0 ? laser - 15 : laser;
        return new(elevation, OffsetDegrees: 0, SequenceMicroseconds * sequence + FiringMicroseconds * laser);
    }

    /// <summary>The lasers alternate between the lower and the upper 16 rings, which are 4/3° apart.</summary>
    private static ChannelSpec Hdl32eChannel(int channel)
    {
        const int LevelRing = 23;
        const double FiringMicroseconds = 1.152;
        var ring = channel / 2 + 16 * (channel % 2);
        var elevation = Math.Round((ring - LevelRing) * 4.0 / 3, 2);
        return new(elevation, OffsetDegrees: 0, FiringMicroseconds * channel);
    }

    /// <summary>The lasers fire in pairs.</summary>
    private static ChannelSpec Vlp32cChannel(int channel)
    {
        const double FiringMicroseconds = 2.304;
        var pair = channel / 2;
        return new(Vlp32cElevations[channel], Vlp32cAzimuthOffsets[channel], FiringMicroseconds * pair);
    }

    /// <param name="lensDistance">Metres from the axis to where the beams cross the level of the origin.</param>
    private static VelodyneChannel[] Table(double lensDistance, Func<int, ChannelSpec> specOf) =>
        [.. Enumerable.Range(0, ChannelsPerBlock).Select(channel => specOf(channel).ToChannel(lensDistance))];

    private readonly record struct ChannelSpec(double ElevationDegrees, double OffsetDegrees, double DelayMicroseconds)
    {
        public VelodyneChannel ToChannel(double lensDistance)
        {
            var elevation = double.DegreesToRadians(ElevationDegrees);
            var verticalOffset = -lensDistance * Math.Tan(elevation);
            return new(elevation, double.DegreesToRadians(OffsetDegrees), verticalOffset, DelayMicroseconds * 1e-6);
        }
    }
}
