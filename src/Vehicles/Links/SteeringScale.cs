namespace Tiller.Vehicles.Links;

/// <summary>Learns how far the wheels really turn for a command, from the angle that the vehicle reports.</summary>
internal sealed class SteeringScale
{
    /// <summary>Smaller angles, in radians, are mostly play and noise.</summary>
    private const double LeastAngle = 0.02;

    /// <summary>The wheels trail a command by less than this many samples.</summary>
    private const int Lag = 20;

    private readonly Queue<double> recent = new();
    private int contrary;

    /// <summary>The reported angle over the commanded one.</summary>
    public double Gain { get; private set; } = 1;

    /// <summary>
    /// The wheels have turned against the command for a third of a second, so the configured sign is wrong.
    /// </summary>
    public bool IsReversed => contrary > 15;

    /// <param name="sent">The angle that the last command stood for, after dividing by <see cref="Gain"/>.</param>
    /// <param name="reported">The angle in this status.</param>
    public void Observe(double sent, double reported)
    {
        recent.Enqueue(sent);
        if (recent.Count <= Lag)
        {
            return;
        }

        recent.Dequeue();
        var (least, most) = (recent.Min(), recent.Max());
        var held =
            least > LeastAngle ? 1
            : most < -LeastAngle ? -1
            : 0;
        contrary = held * reported < -LeastAngle / 2 ? contrary + 1 : 0;

        // Only a steady command tells the scale apart from the delay.
        if (held * reported > 0 && most - least < 0.15 * Math.Abs(sent))
        {
            Gain += 0.03 * (Math.Clamp(reported / recent.Average(), 0.6, 1.6) - Gain);
        }
    }
}
