using Tiller.Core.Geodesy;

namespace Tiller.Core.Routes.Reading;

/// <summary>Reads a route file as teams save them. docs/routes.md lists the forms.</summary>
internal static class RouteReader
{
    public static RawRoute Read(string path, RouteFileOptions options, Action<string> warn)
    {
        var route = ReadPoints(path, options.Columns, options.Frame, warn);
        double[]? Widths(string? boundary, int side) =>
            string.IsNullOrEmpty(boundary)
                ? null
                : Boundary.Widths(
                    route,
                    ReadPoints(boundary, options.Columns, route.Frame ?? options.Frame, warn, isBoundary: true),
                    side
                );

        return route with
        {
            Left = Widths(options.LeftBoundary, 1) ?? route.Left,
            Right = Widths(options.RightBoundary, -1) ?? route.Right,
        };
    }

    private static RawRoute ReadPoints(
        string path,
        string? columns,
        MapFrame? frame,
        Action<string> warn,
        bool isBoundary = false
    )
    {
        var table = new Table(path);
        var given = string.IsNullOrWhiteSpace(columns) ? null : Layout.FromSetting(columns, path);

        // The setting describes the route, so a boundary's own header outranks it.
        var layout = (isBoundary ? Layout.FromHeader(table) ?? given : given ?? Layout.FromHeader(table))
            ?? ColumnGuess.Guess(table, warn);
        return Degrees.Project(
            Rows.Read(table, isBoundary ? layout with { Left = null, Right = null } : layout, warn),
            layout,
            frame,
            warn
        );
    }
}
