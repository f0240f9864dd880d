using System.Text.RegularExpressions;
using Tiller.Core;

namespace Tiller.Configuration;

/// <summary>
/// Finds the slips that Akka's parser reports without a line, or passes over along with the rest of the file.
/// </summary>
internal static partial class HoconSyntax
{
    private const int MaxDepth = 32;

    public static void Check(string name, string text)
    {
        var open = new Stack<(char Bracket, int Line)>();
        var lines = StringsAndComments().Replace(text, match => match.Value[0] == '"' ? "q" : "").Split('\n');
        for (var i = 0; i < lines.Length; i++)
        {
            BadInputException Fault(string cause) => new(name, $"line {i + 1}", cause);
            var inList = open.Any(entry => entry.Bracket == '[') || lines[i].Contains('[', StringComparison.Ordinal);
            if (!inList && DecimalComma().IsMatch(lines[i]))
            {
                throw Fault("write decimals with a point, not a comma");
            }

            if (
                !inList
                && KeyWithoutValue().IsMatch(lines[i])
                && lines.Skip(i + 1).FirstOrDefault()?.TrimStart().StartsWith('{') != true
            )
            {
                throw Fault("expected key = value");
            }

            foreach (var c in lines[i])
            {
                if (c is '"' or '“' or '”' or '\\')
                {
                    throw Fault(
                        c == '\\'
                            ? "put a path in quotes, and write its backslashes twice or as /"
                            : "a quotation mark is curly or not closed"
                    );
                }

                if (c is '{' or '[')
                {
                    open.Push(
                        open.Count < MaxDepth ? (c, i + 1) : throw Fault($"brackets go more than {MaxDepth} deep")
                    );
                }
                else if (c is '}' or ']' && (!open.TryPop(out var last) || last.Bracket != (c == '}' ? '{' : '[')))
                {
                    throw Fault($"this {c} closes nothing");
                }
            }
        }

        if (open.TryPop(out var unclosed))
        {
            throw new BadInputException(name, $"line {unclosed.Line}", $"this {unclosed.Bracket} is never closed");
        }
    }

    [GeneratedRegex("""("(\\.|[^"\\\n])*")|(#|//).*""")]
    private static partial Regex StringsAndComments();

    [GeneratedRegex(@"[=:]\s*-?\d+,\d")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"^\s*[^\s=:{},][^=:{}]*[=:]?\s*$")]
    private static partial Regex KeyWithoutValue();
}
