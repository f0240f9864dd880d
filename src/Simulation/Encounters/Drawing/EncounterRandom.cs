using Tiller.Simulation.Model;

namespace Tiller.Simulation.Encounters.Drawing;

/// <summary>The random choices of one encounter.</summary>
internal sealed class EncounterRandom(int seed)
{
    private readonly RandomStream stream = new(seed, RandomUse.Script);

    /// <summary>To a hundredth, so that files stay readable.</summary>
    public double Between(double least, double most) => Math.Round(double.Lerp(least, most, stream.Uniform()), 2);

    public bool Chance(double probability) => stream.Uniform() < probability;

    public T OneOf<T>(params T[] choices) => choices[stream.Below(choices.Length)];

    /// <summary>1 for the left, or -1 for the right.</summary>
    public int Side() => OneOf(1, -1);

    public double SpeedOf(ParticipantBody body) => Between(body.Slowest, body.Fastest);
}
