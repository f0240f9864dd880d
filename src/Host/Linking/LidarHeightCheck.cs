using Tiller.Core.Messages;

namespace Tiller.Host.Linking;

/// <summary>Compares the LiDAR's configured height with that of the road in a scan.</summary>
internal static class LidarHeightCheck
{
    /// <summary>
    /// MORAI counts a mount's height from the rear axle, which is this many metres up on the Ioniq 5.
    /// </summary>
    private const double MoraiAxleHeight = 0.37;

    /// <summary>In metres. Camber and kerbs make a smaller difference.</summary>
    private const double Tolerance = 0.2;

    /// <summary>In metres. It takes in the lowest beam of a VLP-16 that is 3 m up.</summary>
    private const double MaxRange = 12;

    private const int Sectors = 36;

    /// <summary>Nearer points may be the car's own roof. In metres.</summary>
    private const double MinRange = 2;

    /// <summary>Whatever hides the road only makes a height smaller, so one of the larger ones is taken.</summary>
    private const double Quantile = 0.75;

    /// <summary>
    /// The lowest point near the car in each direction is the road, unless something hides it. A slope cancels in the
    /// mean of two opposite directions.
    /// </summary>
    /// <returns>In metres; null if most directions have no point below the sensor.</returns>
    public static double? Measure(Sweep scan)
    {
        var depths = new double[Sectors];
        for (var i = 0; i < scan.Count; i++)
        {
            if (double.Hypot(scan.X[i], scan.Y[i]) is >= MinRange and <= MaxRange)
            {
                var turns = Math.Atan2(scan.Y[i], scan.X[i]) / Math.Tau + 1;
                var sector = (int)(turns * Sectors) % Sectors;
                depths[sector] = Math.Max(depths[sector], -scan.Z[i]);
            }
        }

        const int Pairs = Sectors / 2;
        var heights = depths[..Pairs]
            .Zip(depths[Pairs..])
            .Where(pair => pair is { First: > 0, Second: > 0 })
            .Select(pair => (pair.First + pair.Second) / 2)
            .Order()
            .ToList();
        return heights.Count > Pairs / 2 ? heights[(int)(Quantile * heights.Count)] : null;
    }

    /// <returns>Null if the two heights agree.</returns>
    public static string? Advise(double measured, double configured, string vehicleName, bool isMorai)
    {
        if (Math.Abs(measured - configured) <= Tolerance)
        {
            return null;
        }

        var advice =
            $"The road is {measured:0.00} m below the LiDAR, but tiller.vehicles.{vehicleName}.lidar.z is "
            + $"{configured:0.00}.";
        return isMorai
            ? $"{advice} MORAI counts a mount's z from the rear axle, {MoraiAxleHeight} m above the road."
            : advice;
    }
}
