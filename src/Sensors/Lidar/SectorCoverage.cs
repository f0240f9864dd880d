using static Tiller.Protocols.VelodynePacket;

namespace Tiller.Sensors.Lidar;

/// <summary>Finds which of the 64 sectors of a turn were scanned. A sector with a gap in it was not.</summary>
internal sealed class SectorCoverage
{
    private const int Sectors = 64;

    /// <summary>Rays do not divide a sector evenly, so a whole sector may lack one ray, but not two.</summary>
    private const double MissingRaysAllowed = 1.5;

    /// <summary>In turns.</summary>
    private readonly double[] covered = new double[Sectors];
    private double widestRay;

    /// <summary>Adds a ray. Both values are in turns, and the bearing is anticlockwise from ahead.</summary>
    public void Add(double bearing, double width)
    {
        covered[(int)Math.Floor(bearing * Sectors) & (Sectors - 1)] += width;
        widestRay = Math.Max(widestRay, width);
    }

    /// <summary>Adds a Velodyne's firing, as one ray.</summary>
    public void Add(in Firings firings, int firing)
    {
        var middleAzimuth = firings.AzimuthOf(firing) + firings.MeanStep / 2;
        Add(-middleAzimuth / AzimuthsPerTurn, firings.MeanStep / AzimuthsPerTurn);
    }

    /// <summary>Gives a bit for each scanned sector, and starts a new scan.</summary>
    public ulong Take()
    {
        var minCoverage = Math.Max(0, 1.0 / Sectors - MissingRaysAllowed * widestRay);
        var scanned = 0UL;
        for (var sector = 0; sector < Sectors; sector++)
        {
            scanned |= covered[sector] > minCoverage ? 1UL << sector : 0;
        }

        Array.Clear(covered);
        widestRay = 0;
        return scanned;
    }
}
