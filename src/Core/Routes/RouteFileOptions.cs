using Tiller.Core.Geodesy;

namespace Tiller.Core.Routes;

/// <summary>The settings that say how to read a route file.</summary>
internal sealed record RouteFileOptions
{
    /// <summary>Where latitudes and longitudes go. Null: to the UTM zone of the first point.</summary>
    public MapFrame? Frame { get; init; }

    /// <summary>The columns of an ambiguous file, such as "index,x,y" or "lon,lat".</summary>
    public string? Columns { get; init; }

    /// <summary>A file of points along the road's left edge.</summary>
    public string? LeftBoundary { get; init; }

    public string? RightBoundary { get; init; }
}
