namespace Tiller.Core.Geometry;

/// <summary>A rectangle around a centre, with its length along <paramref name="Yaw"/>.</summary>
public readonly record struct OrientedBox(Vec2 Centre, double Yaw, double Length, double Width)
{
    /// <summary>Anticlockwise, from the rear right.</summary>
    public Vec2[] Corners()
    {
        var axis = Vec2.Toward(Yaw);
        var ahead = axis * (Length / 2);
        var left = axis.Left * (Width / 2);
        return [Centre - ahead - left, Centre + ahead - left, Centre + ahead + left, Centre - ahead + left];
    }
}
