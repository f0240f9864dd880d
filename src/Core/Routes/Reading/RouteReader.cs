using Tiller.Core.Geodesy;
using Tiller.Core.Geometry;

namespace Tiller.Core.Routes.Reading;

/// <summary>Reads a route file as teams save them. docs/routes.md lists the forms.</summary>
internal static class RouteReader
{
    public static RawRoute Read(string path, RouteFileOptions options, Action<string> warn)
    {
        var route = ReadPoints(path, options.Columns, options.Frame, warn, isBoundary: false);
        double[]? WidthsFrom(string? boundaryPath, Side side)
        {
            if (string.IsNullOrEmpty(boundaryPath))
            {
                return null;
            }

            var boundary = ReadPoints(
                boundaryPath,
                options.Columns,
                route.Frame ?? options.Frame,
                warn,
                isBoundary: true
            );
            return BoundaryWidths.Measure(route, boundary, side);
        }

        return route with
        {
            Left = WidthsFrom(options.LeftBoundary, Side.Left) ?? route.Left,
            Right = WidthsFrom(options.RightBoundary, Side.Right) ?? route.Right,
        };
    }

    private static RawRoute ReadPoints(
        string path,
        string? columns,
        MapFrame? frame,
        Action<string> warn,
        bool isBoundary
    )
    {
        var table = new TextTable(path);
        var fromSetting = string.IsNullOrWhiteSpace(columns) ? null : ColumnNames.FromSetting(columns, path);

        // The setting describes the route, so a boundary's own header takes priority over it.
        var named = isBoundary
            ? ColumnNames.FromHeader(table) ?? fromSetting
            : fromSetting ?? ColumnNames.FromHeader(table);
        var layout = named ?? ColumnGuess.Guess(table, warn);
        if (isBoundary)
        {
            layout = layout with { Left = null, Right = null };
        }

        var raw = RowReader.Read(table, layout, warn);
        return GeodeticPoints.ToMetres(raw, layout, frame, warn);
    }
}
