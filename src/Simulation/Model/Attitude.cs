namespace Tiller.Simulation.Model;

/// <summary>How the car's body lies.</summary>
/// <param name="Height">Of the body's frame, whose origin rests on the road below the rear axle.</param>
/// <param name="Roll">Positive with the left side up.</param>
/// <param name="Pitch">Positive with the nose down.</param>
internal readonly record struct Attitude(double Height, double Roll, double Pitch)
{
    public static Attitude operator +(Attitude a, Attitude b) =>
        new(a.Height + b.Height, a.Roll + b.Roll, a.Pitch + b.Pitch);

    public static Attitude operator -(Attitude a, Attitude b) => a + b * -1;

    public static Attitude operator *(Attitude a, double scale) =>
        new(a.Height * scale, a.Roll * scale, a.Pitch * scale);
}
