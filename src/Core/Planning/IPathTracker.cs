using Tiller.Core.Geometry;

namespace Tiller.Core.Planning;

/// <summary>
/// Steers along a path, forwards or in reverse. It keeps no state: the same pose gives the same angle.
/// </summary>
internal interface IPathTracker
{
    /// <param name="path">The path to follow.</param>
    /// <param name="along">How far along it the pose lies.</param>
    /// <param name="pose">Where the car will be when the command takes effect.</param>
    /// <param name="speed">Its speed then, never negative.</param>
    /// <returns>The front wheel angle, positive to the left.</returns>
    double Steer(DrivePath path, double along, Pose pose, double speed);
}
