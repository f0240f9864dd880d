using System.Text.RegularExpressions;
using Tiller.Core.Text;

namespace Tiller.Core.Routes.Reading;

/// <summary>Finds a table's layout from the names of its columns, in a header line or in the setting.</summary>
internal static partial class ColumnNames
{
    /// <summary>The names of columns that are known and not needed.</summary>
    private static readonly string[] Skipped = ["_", "skip", "index", "id", "time", "z", "alt", "yaw", "speed", "s"];

    public static ColumnLayout FromSetting(string columns, string path)
    {
        var names = Parse(columns, Dialect.Loose);
        var unknown = Array.FindIndex(names, name => name.IsUnknown);
        if (unknown >= 0)
        {
            var word = names[unknown].Word;
            var nearest = Spelling.Nearest(word, ["lat", "lon", "left", "right", .. Skipped]);
            var hint = nearest is null ? "" : $" Did you mean \"{nearest}\"?";
            throw new BadInputException(
                path,
                $"{ColumnLayout.Setting} has the unknown column \"{word}\".{hint} Write _ for a column to skip."
            );
        }

        if (LayoutOf(names) is not { } layout)
        {
            throw new BadInputException(
                path,
                $"{ColumnLayout.Setting} is \"{columns}\", but must name x and y, or lat and lon."
            );
        }

        return layout.Kind == CoordinateKind.NamedXY ? layout with { Kind = CoordinateKind.Metres } : layout;
    }

    /// <returns>Null if no line above the numbers names a position.</returns>
    public static ColumnLayout? FromHeader(TextTable table)
    {
        var topLine = Math.Max(0, table.FirstRow - TextTable.MaxHeaderLines);
        for (var line = table.FirstRow - 1; line >= topLine; line--)
        {
            var layout = FromHeaderLine(table, line, table.Dialect) ?? FromHeaderLine(table, line, Dialect.Loose);
            if (layout is not null)
            {
                return layout;
            }
        }

        RefuseHalfAPosition(table);
        return null;
    }

    private static ColumnLayout? FromHeaderLine(TextTable table, int line, Dialect dialect)
    {
        var names = NamesOn(table, line, dialect);
        if (LayoutOf(names) is not { } layout)
        {
            return null;
        }

        // A title may mention x and y. A header has a name for each column, or begins with a known one.
        var isTitle = names.Length != table.Width && names[0].IsUnknown;
        if (isTitle)
        {
            return null;
        }

        if (names.Length < table.Width && ColumnGuess.IsSplitAtDecimalCommas(table))
        {
            throw table.Fault(
                table.FirstRow,
                $"{table.Quote(table.FirstRow)} has more cells than the header. "
                    + "If commas mark decimals too, save the file with semicolons or decimal points."
            );
        }

        // R gives its column of row numbers no name.
        var lacksOneName = names.Length == table.Width - 1;
        var beginsWithPosition = layout.X == 0 || layout.Y == 0;
        var hasRowNumbers = lacksOneName && beginsWithPosition && ColumnGuess.StartsWithCounter(table);
        return hasRowNumbers ? LayoutOf([default, .. names]) : layout;
    }

    /// <summary>Guessing would take another column for the missing one.</summary>
    private static void RefuseHalfAPosition(TextTable table)
    {
        if (table.FirstRow == 0)
        {
            return;
        }

        var line = table.FirstRow - 1;
        var names = NamesOn(table, line, table.Dialect);
        var namesCoordinate = Array.Exists(names, name => name.Word is "x" or "y" || name.Role is "lat" or "lon");
        if (names.Length == table.Width && namesCoordinate)
        {
            throw table.Fault(
                line,
                $"the header {table.Quote(line)} names half a position. It needs x and y, or lat and lon."
            );
        }
    }

    private static ColumnLayout? LayoutOf(Name[] names)
    {
        int? Find(string role)
        {
            var column = Array.FindIndex(names, name => name.Role == role);
            return column >= 0 ? column : null;
        }

        var position = (Find("x"), Find("y"), Find("lon"), Find("lat")) switch
        {
            ({ } x, { } y, _, _) => new ColumnLayout(x, y, CoordinateKind.NamedXY) { Scale = names[x].Scale },
            (_, _, { } longitude, { } latitude) => new ColumnLayout(longitude, latitude, CoordinateKind.Degrees),
            _ => null,
        };
        if (position is null)
        {
            return null;
        }

        var left = Find("left");
        var right = Find("right");
        var widthScale = (left ?? right) is { } width ? names[width].Scale : 1;
        return position with { Left = left, Right = right, WidthScale = widthScale };
    }

    /// <summary>A header may be written as a comment.</summary>
    private static Name[] NamesOn(TextTable table, int line, Dialect dialect) =>
        Parse(table.Line(line).TrimStart("#%/ ").ToString(), dialect);

    private static Name[] Parse(string header, Dialect dialect) =>
        Array.ConvertAll(dialect.Cells(GapBeforeUnit().Replace(header, "")), ParseName);

    private static Name ParseName(string cell)
    {
        var parts = WordAndUnit().Match(cell.ToLowerInvariant());
        var word = string.Concat(parts.Groups["word"].Value.Where(char.IsLetterOrDigit));

        // The first group is the whole match. The others are named after the roles.
        var role = Roles().Match(word).Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Name;
        return new(word, role, MetresPer(parts.Groups["unit"].Value));
    }

    private static double MetresPer(string unit) =>
        unit switch
        {
            "mm" => 0.001,
            "cm" => 0.01,
            "km" => 1000,
            "ft" => 0.3048,
            _ => 1,
        };

    [GeneratedRegex(@" +(?=[(\[])")]
    private static partial Regex GapBeforeUnit();

    [GeneratedRegex(@"^(?<word>.*?)([_ /](?<unit>m|mm|cm|km|ft|deg|degrees)|[(\[](?<unit>.*)[)\]])?$")]
    private static partial Regex WordAndUnit();

    [GeneratedRegex(
        """
            ^(field)?
            (pose|pos|position|point|utm|tm|map|local|global|world|enu|gps|gnss|ref|wp
            |waypoint|center|centre|coord|좌표|위치|p)*
            ((?<x>x|e|east|easting|동거)|(?<y>y|n|north|northing|북거)
            |(?<lat>lat|latitude|위도|緯度|纬度|breite|breitengrad)
            |(?<lon>lon|lng|long|longitude|경도|経度|经度|länge|längengrad)
            |(?<left>(wtr|w|width)?left(width)?|(왼쪽|좌측|좌)폭)|(?<right>(wtr|w|width)?right(width)?|(오른쪽|우측|우)폭))
            (pos|position|coord|coordinate|utm|ref|좌표|값)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Roles();

    /// <param name="Word">The name's letters and digits, in lower case and without a unit.</param>
    /// <param name="Role">x, y, lat, lon, left or right; null for any other column.</param>
    /// <param name="Scale">Metres in its unit.</param>
    private readonly record struct Name(string Word, string? Role, double Scale)
    {
        public bool IsUnknown => Role is null && Word.Length > 0 && !Skipped.Contains(Word);
    }
}
