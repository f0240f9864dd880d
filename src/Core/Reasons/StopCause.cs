namespace Tiller.Core.Reasons;

/// <summary>Why the car stops or slows. The names travel between processes, so they must not change.</summary>
internal enum StopCause
{
    // The path
    NoPath,

    /// <summary>A planner's own words, which plug-ins give as text.</summary>
    PlannerReport,
    ObstacleInPath,
    KeepOutInPath,
    PathLeavesRoad,
    PathTooTight,
    EndOfRoute,
    FarFromRoute,
    LidarBlind,
    BackingOff,
    BackingUpToFork,
    Barrier,
    NarrowGap,

    // Lines and lights
    StopLineAhead,
    AtStopLine,
    PastStopLine,
    CrosswalkOccupied,
    RedLight,
    YellowLight,
    UnknownLight,

    // Other road users
    Crossing,
    PausedOnRoad,
    PassingClose,
    PassingOcclusion,
    LostInBlindZone,
    WaitingForOncoming,
    HeadOn,
    SlowerVehicle,
    VehicleInNextLane,
    Queue,
    JustStopped,

    // Why a slower vehicle is not overtaken
    OvertakingOff,
    TooFastToPass,
    LeaderTurning,
    RouteEndsTooSoon,
    NoPassingBeforeLine,
    OncomingPreventsPassing,
    NoRoomToPass,

    // Control and the guard
    NoPosition,
    NoPlan,
    ManualDriving,
    AgainstGear,
    GuardForMoving,
    GuardForStanding,

    // Health
    ChannelNeverHeard,
    ChannelLate,
    ChannelSilent,
    StageKeepsFailing,
    PipelineBroken,
    RoleOutOfReach,

    /// <summary>Words from another node or from a recording.</summary>
    Relayed,
    PoseNotFinite,
    DeadReckoning,
    TooLongWithoutGps,
    PositionUncertain,
    NoRoomForUncertainty,
    PoseLeapt,
    PoseLeaptInRestart,
    OffPath,
    OffRoad,
    WheelsContradictGps,
    WheelsStuckAtZero,
    PerceptionLostMemory,

    // The gate and the engagement
    Starting,
    ControlSilent,
    ChangingGear,
    AboveSpeedLimit,
    GateDidNotRun,
    StopLastedTooLong,
    ByOperator,
    Ready,
    MustEngage,
    MustEngageAfterwards,

    // The link to the vehicle
    VehicleSilent,
    EmergencyStop,
    ManualMode,
    SteeringReversed,
    SuspendRefused,
}
