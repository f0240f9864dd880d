namespace Tiller.Core.Geometry;

/// <summary>A rectangle round a centre, with its length along <paramref name="Yaw"/>.</summary>
public readonly record struct OrientedBox(Vec2 Centre, double Yaw, double Length, double Width)
{
    /// <summary>Anticlockwise, from the rear right.</summary>
    public Vec2[] Corners()
    {
        var axis = Vec2.Toward(Yaw);
        Vec2 ahead = axis * (Length / 2),
            left = axis.Left * (Width / 2);
        return [Centre - ahead - left, Centre + ahead - left, Centre + ahead + left, Centre - ahead + left];
    }
}
