using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Core.Routes;

/// <summary>A route's points as the user gave them, in metres.</summary>
/// <param name="Source">The file, for messages.</param>
/// <param name="Lines">The line of the file that each point stands on.</param>
/// <param name="Left">The drivable width to the left of each point, if the file gives one.</param>
/// <param name="Right">The same, to the right.</param>
internal sealed record RawRoute(string Source, Vec2[] Points, int[] Lines, double[]? Left, double[]? Right)
{
    /// <summary>The frame that the points were projected into, if they were latitudes and longitudes.</summary>
    public MapFrame? Frame { get; init; }

    private string PlaceWord { get; init; } = "line";

    public static RawRoute FromPoints(string source, Vec2[] points) =>
        new(source, points, [.. Enumerable.Range(1, points.Length)], null, null) { PlaceWord = "point" };

    /// <summary>Where the user finds a point, such as "line 12".</summary>
    public string Place(int index) => $"{PlaceWord} {Lines[index]}";

    public BadInputException Fault(int index, string cause) => new(Source, Place(index), cause);
}
