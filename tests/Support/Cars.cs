using Tiller.Core.Vehicles;

namespace Tiller.Tests;

/// <summary>The built-in vehicles, for tests that run without the host's configuration.</summary>
internal static class Cars
{
    public static VehicleSpec Ioniq5 { get; } =
        Make(3.0, 0.845, 0.79, 1.892, 1.8, 0.65, 0.7, 2.5, 7, LidarModel.Vlp16, 1.5, 1.7);

    public static VehicleSpec Erp42 { get; } =
        Make(1.04, 0.49, 0.49, 1.16, 1.3, 0.4917, 0.8, 1.5, 4, LidarModel.Vlp16, 1.3, 0.7);

    public static VehicleSpec Erp42Racing { get; } =
        Make(1.212, 0.424, 0.424, 1.16, 1.3, 0.349, 0.8, 1.5, 4, LidarModel.Vlp16, 1.4, 0.7);

    public static VehicleSpec Automata { get; } =
        Make(0.324, 0.1055, 0.1055, 0.281, 0.2, 0.319, 3.2, 4, 4, LidarModel.Planar, 0.2, 0.15);

    public static VehicleSpec Tpcap { get; } =
        Make(2.8, 0.96, 0.929, 1.942, 1.8, 0.75, 0.5, 1, 1, LidarModel.Vlp16, 1.4, 1.7);

    public static VehicleSpec Named(string name) =>
        name switch
        {
            "ioniq5" => Ioniq5,
            "erp42" => Erp42,
            "erp42-racing" => Erp42Racing,
            "automata" => Automata,
            "tpcap" => Tpcap,
            _ => null,
        };

    private static VehicleSpec Make(
        double wheelbase,
        double front,
        double rear,
        double width,
        double height,
        double steer,
        double steerRate,
        double acceleration,
        double braking,
        LidarModel lidar,
        double lidarX,
        double lidarZ
    ) =>
        new()
        {
            Wheelbase = wheelbase,
            FrontOverhang = front,
            RearOverhang = rear,
            Width = width,
            Height = height,
            MaxSteer = steer,
            MaxSteerRate = steerRate,
            MaxAcceleration = acceleration,
            MaxBraking = braking,
            Delay = 0.1,
            Lidar = new()
            {
                Model = lidar,
                X = lidarX,
                Z = lidarZ,
            },
        };
}
