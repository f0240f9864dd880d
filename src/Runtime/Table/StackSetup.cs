using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Tiller.Core.Geodesy;
using Tiller.Core.Routes;
using Tiller.Core.Vehicles;
using Tiller.Runtime.Settings;
using Tiller.Runtime.Telemetry;

namespace Tiller.Runtime.Table;

/// <summary>All that the stack is told; the rest it must sense.</summary>
internal sealed record StackSetup(StackSettings Settings, VehicleSpec Vehicle, Course Course, MapFrame Frame)
{
    public StageTable Table { get; init; } = Stages.Table;

    /// <summary>Null when the drive is neither recorded nor shown.</summary>
    public TelemetryTap? Telemetry { get; init; }

    /// <summary>Takes Akka's log, and the stack traces of stages that throw.</summary>
    public ILoggerFactory Logs { get; init; } = NullLoggerFactory.Instance;

    /// <summary>Time stands still while a stage works. The stack sets this from its clock, for its stages.</summary>
    public bool IsLockStep { get; init; }
}
