using System.Text.RegularExpressions;
using Tiller.Core.Text;

namespace Tiller.Core.Routes.Reading;

/// <summary>Which columns of a table hold a route's position and widths.</summary>
/// <param name="X">The column of x, or of the longitude.</param>
/// <param name="Y">The column of y, or of the latitude.</param>
/// <param name="Meaning">What is known of the two.</param>
internal sealed partial record Layout(int X, int Y, Layout.Kind Meaning)
{
    public const string Setting = "tiller.route.columns (in a scenario, route.columns)";

    private static readonly string[] Skipped = ["_", "skip", "index", "id", "time", "z", "alt", "yaw", "speed", "s"];

    public enum Kind
    {
        Metres,
        Degrees,

        /// <summary>A header says x and y, which map programs also call longitude and latitude.</summary>
        NamedXY,

        Unnamed,
    }

    public int? Left { get; init; }

    public int? Right { get; init; }

    /// <summary>Metres in the unit of x and y.</summary>
    public double Scale { get; init; } = 1;

    public double WidthScale { get; init; } = 1;

    public static Layout FromSetting(string columns, string path)
    {
        var names = Names(columns, Dialect.Loose);
        if (
            Array.Find(names, name => name.Role is null && !Skipped.Contains(name.Word) && name.Word.Length > 0).Word is
            { } unknown
        )
        {
            var hint = Spelling.Nearest(unknown, ["lat", "lon", "left", "right", .. Skipped]) is { } near
                ? $" Did you mean \"{near}\"?"
                : "";
            throw new BadInputException(
                path,
                $"{Setting} has the unknown column \"{unknown}\".{hint} Write _ for a column to skip."
            );
        }

        var layout = FromNames(names)
            ?? throw new BadInputException(path, $"{Setting} is \"{columns}\", but must name x and y, or lat and lon.");
        return layout.Meaning == Kind.NamedXY ? layout with { Meaning = Kind.Metres } : layout;
    }

    /// <returns>Null if no line above the numbers names a position.</returns>
    public static Layout? FromHeader(Table table)
    {
        for (var line = table.FirstRow - 1; line >= Math.Max(0, table.FirstRow - 50); line--)
        {
            var text = table.Line(line).TrimStart("#%/ ").ToString();
            foreach (var names in (Name[][])[Names(text, table.Dialect), Names(text, Dialect.Loose)])
            {
                // A title may mention x and y. A header has a name for each column, or begins with one that we know.
                if (
                    FromNames(names) is not { } layout
                    || (
                        names.Length != table.Width
                        && names[0].Role is null
                        && !Skipped.Contains(names[0].Word)
                        && names[0].Word.Length > 0
                    )
                )
                {
                    continue;
                }

                if (names.Length < table.Width && ColumnGuess.IsSplitAtDecimalCommas(table))
                {
                    throw table.Fault(
                        table.FirstRow,
                        $"{table.Quote(table.FirstRow)} has more cells than the header. If commas mark decimals too, save the file with semicolons or decimal points."
                    );
                }

                // R gives its column of row numbers no name.
                return
                    names.Length == table.Width - 1 && layout.X * layout.Y == 0 && ColumnGuess.StartsWithCounter(table)
                    ? FromNames([default, .. names])
                    : layout;
            }
        }

        // Guessing would take another column for the missing one.
        var above =
            table.FirstRow > 0 ? Names(table.Line(table.FirstRow - 1).TrimStart("#%/ ").ToString(), table.Dialect) : [];
        return
            above.Length == table.Width
            && Array.Exists(above, name => name.Word is "x" or "y" || name.Role is "lat" or "lon")
            ? throw table.Fault(
                table.FirstRow - 1,
                $"the header {table.Quote(table.FirstRow - 1)} names half a position. It needs x and y, or lat and lon."
            )
            : null;
    }

    private static Layout? FromNames(Name[] names)
    {
        int? Find(string role) =>
            Array.FindIndex(names, name => name.Role == role) is >= 0 and var column ? column : null;
        var layout = (Find("x"), Find("y"), Find("lon"), Find("lat")) switch
        {
            ({ } x, { } y, _, _) => new Layout(x, y, Kind.NamedXY) { Scale = names[x].Scale },
            (_, _, { } longitude, { } latitude) => new Layout(longitude, latitude, Kind.Degrees),
            _ => null,
        };
        return layout is null
            ? null
            : layout with
            {
                Left = Find("left"),
                Right = Find("right"),
                WidthScale = (Find("left") ?? Find("right")) is { } width ? names[width].Scale : 1,
            };
    }

    private static Name[] Names(string header, Dialect dialect) =>
        Array.ConvertAll(dialect.Cells(GapBeforeUnit().Replace(header, "")), cell =>
        {
            var parts = WordAndUnit().Match(cell.ToLowerInvariant());
            var word = string.Concat(parts.Groups["word"].Value.Where(char.IsLetterOrDigit));
            var role = Roles().Match(word).Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Name;
            return new Name(
                word,
                role,
                parts.Groups["unit"].Value switch
                {
                    "mm" => 0.001,
                    "cm" => 0.01,
                    "km" => 1000,
                    "ft" => 0.3048,
                    _ => 1,
                }
            );
        });

    [GeneratedRegex(@" +(?=[(\[])")]
    private static partial Regex GapBeforeUnit();

    [GeneratedRegex(@"^(?<word>.*?)([_ /](?<unit>m|mm|cm|km|ft|deg|degrees)|[(\[](?<unit>.*)[)\]])?$")]
    private static partial Regex WordAndUnit();

    [GeneratedRegex(
        """
            ^(field)?(pose|pos|position|point|utm|tm|map|local|global|world|enu|gps|gnss|ref|wp|waypoint|center|centre|coord|좌표|위치|p)*
            ((?<x>x|e|east|easting|동거)|(?<y>y|n|north|northing|북거)
            |(?<lat>lat|latitude|위도|緯度|纬度|breite|breitengrad)|(?<lon>lon|lng|long|longitude|경도|経度|经度|länge|längengrad)
            |(?<left>(wtr|w|width)?left(width)?|(왼쪽|좌측|좌)폭)|(?<right>(wtr|w|width)?right(width)?|(오른쪽|우측|우)폭))
            (pos|position|coord|coordinate|utm|ref|좌표|값)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Roles();

    private readonly record struct Name(string Word, string? Role, double Scale);
}
