using System.Text.RegularExpressions;
using Tiller.Core;

namespace Tiller.Configuration;

/// <summary>
/// Finds the syntax errors that Akka's parser reports without a line number, or ignores with the rest of the file.
/// </summary>
internal static partial class HoconSyntax
{
    /// <summary>The parser is recursive, so deep nesting could overflow the stack.</summary>
    private const int MaxDepth = 32;

    public static void Check(string name, string text)
    {
        var open = new Stack<(char Bracket, int Line)>();

        // Each string becomes one letter and each comment is removed, so that their brackets are not counted.
        var lines = StringsAndComments().Replace(text, match => match.Value[0] == '"' ? "q" : "").Split('\n');
        for (var i = 0; i < lines.Length; i++)
        {
            BadInputException Fault(string cause) => new(name, $"line {i + 1}", cause);
            var inList = open.Any(entry => entry.Bracket == '[') || lines[i].Contains('[', StringComparison.Ordinal);
            if (!inList && DecimalComma().IsMatch(lines[i]))
            {
                throw Fault("write decimals with a point, not a comma");
            }

            var groupOpensOnNextLine = i + 1 < lines.Length && lines[i + 1].TrimStart().StartsWith('{');
            if (!inList && KeyWithoutValue().IsMatch(lines[i]) && !groupOpensOnNextLine)
            {
                throw Fault("expected key = value");
            }

            foreach (var c in lines[i])
            {
                switch (c)
                {
                    case '\\':
                        throw Fault("put a path in quotes, and write its backslashes twice or as /");
                    case '"' or '“' or '”':
                        throw Fault("a quotation mark is curly or not closed");
                    case '{' or '[' when open.Count >= MaxDepth:
                        throw Fault($"brackets go more than {MaxDepth} deep");
                    case '{' or '[':
                        open.Push((c, i + 1));
                        break;
                    case '}' or ']':
                        var opening = c == '}' ? '{' : '[';
                        if (!open.TryPop(out var last) || last.Bracket != opening)
                        {
                            throw Fault($"this {c} closes nothing");
                        }

                        break;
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
