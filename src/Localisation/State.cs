namespace Tiller.Localisation;

/// <summary>The elements of the filter's state vector. Their order is part of the saved state.</summary>
internal enum State
{
    /// <summary>Of the rear axle in the map frame, in metres.</summary>
    X,
    Y,

    /// <summary>In the map frame, in radians.</summary>
    Yaw,

    /// <summary>
    /// In m/s, as the wheels would report it. Times <see cref="WheelScale"/>, it is the speed over the map.
    /// </summary>
    WheelSpeed,

    /// <summary>In rad/s.</summary>
    YawRate,

    /// <summary>The gyro's reading less the yaw rate, in rad/s.</summary>
    GyroBias,
    WheelScale,

    /// <summary>The IMU's heading less the car's, in radians.</summary>
    HeadingOffset,

    /// <summary>
    /// The car's curvature is this times what its steering implies, plus <see cref="CurvatureOffset"/>.
    /// </summary>
    CurvatureScale,

    /// <summary>In 1/m.</summary>
    CurvatureOffset,

    /// <summary>
    /// How fast <see cref="HeadingOffset"/> changes, in rad/s. Many IMUs only integrate their gyro, with its bias.
    /// </summary>
    HeadingDrift,

    /// <summary>
    /// Seconds by which the fixes are later than <c>gps-delay</c> says. It shows when the speed changes.
    /// </summary>
    ExtraGpsDelay,
}

/// <summary>One element of a sparse vector over the states, such as a row of a Jacobian.</summary>
internal readonly record struct Term(State State, double Weight = 1);
