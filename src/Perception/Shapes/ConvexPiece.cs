using Tiller.Core.Geometry;
using Tiller.Core.Messages;

namespace Tiller.Perception.Shapes;

/// <summary>A convex part of an object. Its heights are in metres above the ground.</summary>
/// <param name="Points">Where its points lie among those that were decomposed.</param>
internal readonly record struct ConvexPiece(Vec2[] Outline, float Bottom, float Top, Range Points)
{
    public Obstacle ToObstacle(int id) => new(id, Outline, ConvexHull.Box(Outline), Bottom, Top);
}
