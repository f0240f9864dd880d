using Tiller.Core.Geometry;

namespace Tiller.Recording.Poses;

/// <summary>Where the middle of the rear axle was at one time of a recording.</summary>
/// <param name="Roll">Positive with the left side up.</param>
/// <param name="Pitch">Positive with the nose down.</param>
internal readonly record struct TimedPose(double Time, Pose Pose, double Roll = 0, double Pitch = 0);
