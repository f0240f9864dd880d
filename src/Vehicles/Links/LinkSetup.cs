using Tiller.Core.Geometry;
using Tiller.Core.Vehicles;
using Tiller.Protocols;
using Tiller.Protocols.Morai;

namespace Tiller.Vehicles.Links;

internal enum LinkKind
{
    Morai,
    Erp42,
}

/// <summary>All that a link needs to know.</summary>
internal sealed record LinkSetup(LinkKind Kind, MoraiSettings Morai, Erp42Settings Erp42, VehicleSpec Vehicle)
{
    /// <summary>False where the perception nodes listen to the LiDAR themselves.</summary>
    public bool ReadsLidar { get; init; } = true;

    /// <summary>The course has traffic signals.</summary>
    public bool ReadsSignals { get; init; }

    /// <summary>True for a service, which may start before its adapters and its network are up.</summary>
    public bool WaitsForDevices { get; init; }

    /// <summary>The user chose MORAI's collision port, so it must open.</summary>
    public bool NeedsCollisionPort { get; init; }

    /// <summary>Added to a position on the user's map, it gives one in the drive's local frame.</summary>
    public Vec2 MapToLocal { get; init; }

    /// <summary>How far a simulator's list of objects is trusted to be complete, in metres.</summary>
    public double ObjectRange { get; init; }
}
