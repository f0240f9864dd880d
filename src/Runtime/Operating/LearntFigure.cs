namespace Tiller.Runtime.Operating;

/// <summary>One figure of the car or its sensors that the stack learns.</summary>
/// <param name="Name">As the status shows it.</param>
/// <param name="Key">The HOCON key that gives its starting value.</param>
/// <param name="Value">The one in use.</param>
/// <param name="DataSheet">What the value would be if the car were as it is described.</param>
/// <param name="Unit">Empty for a ratio.</param>
internal sealed record LearntFigure(string Name, string Key, double Value, double DataSheet, string Unit)
{
    /// <summary>The drive has shown it. Otherwise it still rests mostly on its starting value.</summary>
    public bool Measured { get; init; }

    /// <summary>Set if it is far from the data sheet.</summary>
    public string? Warning { get; init; }
}
