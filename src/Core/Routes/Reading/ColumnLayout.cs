namespace Tiller.Core.Routes.Reading;

/// <summary>What is known of the two columns of a position.</summary>
internal enum CoordinateKind
{
    Metres,
    Degrees,

    /// <summary>A header says x and y, which map programs also use for longitude and latitude.</summary>
    NamedXY,

    Unnamed,
}

/// <summary>Which columns of a table hold a route's position and widths. Columns count from zero.</summary>
/// <param name="X">The column of x, or of the longitude.</param>
/// <param name="Y">The column of y, or of the latitude.</param>
/// <param name="Kind">What is known of the two.</param>
internal sealed record ColumnLayout(int X, int Y, CoordinateKind Kind)
{
    /// <summary>How messages name the setting that gives the columns.</summary>
    public const string Setting = "tiller.route.columns (in a scenario, route.columns)";

    public int? Left { get; init; }

    public int? Right { get; init; }

    /// <summary>Metres in the unit of x and y.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>Metres in the unit of the widths.</summary>
    public double WidthScale { get; init; } = 1;

    /// <summary>The last column that is used.</summary>
    public int LastColumn => Math.Max(Math.Max(X, Y), Math.Max(Left ?? 0, Right ?? 0));
}
