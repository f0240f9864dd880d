using Tiller.Core.Geometry;
using Tiller.Core.Planning;

namespace Tiller.Planning.Voronoi;

/// <summary>A point of a path, both in the Frenet frame and in the map frame.</summary>
internal readonly record struct PathSample(Pose Frenet, PathPoint Map)
{
    public double Station => Frenet.Position.X;

    public double Offset => Frenet.Position.Y;
}
