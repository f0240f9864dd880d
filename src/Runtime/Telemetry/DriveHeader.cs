using Tiller.Core.Geometry;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;

namespace Tiller.Runtime.Telemetry;

/// <summary>What is known of a drive before it begins.</summary>
/// <param name="Course">In the drive's local frame.</param>
/// <param name="Origin">Where the local frame's zero lies in the user's coordinates.</param>
internal sealed record DriveHeader(string Name, Course Course, VehicleSpec Vehicle, Vec2 Origin);
