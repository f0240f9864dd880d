namespace Tiller.Sensors.Lidar;

/// <summary>Works out which sixty-fourths of a turn were scanned. One with a hole in it was not.</summary>
internal sealed class SectorCoverage
{
    private const int Sectors = 64;

    private readonly double[] covered = new double[Sectors];
    private double widestRay;

    /// <summary>Both in turns; the bearing is anticlockwise from ahead.</summary>
    public void Add(double bearing, double width)
    {
        covered[(int)Math.Floor(bearing * Sectors) & (Sectors - 1)] += width;
        widestRay = Math.Max(widestRay, width);
    }

    /// <summary>Gives a bit for each scanned sector, and starts afresh.</summary>
    public ulong Take()
    {
        // Rays do not divide a sector evenly, so a whole one may come a ray short.
        var enough = Math.Max(0, 1.0 / Sectors - 1.5 * widestRay);
        var scanned = 0UL;
        for (var sector = 0; sector < Sectors; sector++)
        {
            scanned |= covered[sector] > enough ? 1UL << sector : 0;
        }

        Array.Clear(covered);
        widestRay = 0;
        return scanned;
    }
}
