namespace Tiller.Core.Text;

/// <summary>Finds the name that a user meant to type.</summary>
internal static class Spelling
{
    /// <returns>
    /// The known word fewest slips away, ignoring case, dashes and underscores; null if none is close.
    /// </returns>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        var typed = Plain(word);
        var allowed = Math.Clamp((typed.Length + 1) / 3, 1, 3);
        return known
            .Where(candidate => Math.Abs(Plain(candidate).Length - typed.Length) <= allowed)
            .Select(candidate => (Word: candidate, Slips: Slips(typed, Plain(candidate))))
            .Where(match => match.Slips <= allowed && match.Slips < typed.Length)
            .OrderBy(match => match.Slips)
            .ThenBy(match => match.Word, StringComparer.Ordinal)
            .FirstOrDefault()
            .Word;
    }

    private static string Plain(string word) =>
        string.Concat(word.Where(c => c is not ('-' or '_' or ' '))).ToLowerInvariant();

    /// <summary>The edit distance, in which swapping two neighbours counts once.</summary>
    private static int Slips(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                            Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
