namespace Tiller.Core.Text;

/// <summary>Finds the name that a user meant to type.</summary>
internal static class Spelling
{
    // A word is close if about one letter in three is wrong, and no more than three.
    private const int LettersPerEdit = 3;
    private const int MaxEdits = 3;

    /// <returns>
    /// The known word with the least edit distance, ignoring case, dashes and underscores; null if none is close.
    /// </returns>
    public static string? Nearest(string word, IEnumerable<string> known)
    {
        var typed = Normalise(word);
        var allowed = Math.Clamp((typed.Length + 1) / LettersPerEdit, 1, MaxEdits);
        return known
            .Where(candidate => Math.Abs(Normalise(candidate).Length - typed.Length) <= allowed)
            .Select(candidate => (Word: candidate, Edits: EditDistance(typed, Normalise(candidate))))
            .Where(match => match.Edits <= allowed && match.Edits < typed.Length)
            .OrderBy(match => match.Edits)
            .ThenBy(match => match.Word, StringComparer.Ordinal)
            .FirstOrDefault()
            .Word;
    }

    private static string Normalise(string word) =>
        string.Concat(word.Where(c => c is not ('-' or '_' or ' '))).ToLowerInvariant();

    /// <summary>
    /// The optimal string alignment distance: Levenshtein's, in which swapping two neighbours counts once.
    /// </summary>
    private static int EditDistance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                if (i == 0 || j == 0)
                {
                    cost[i, j] = i + j;
                    continue;
                }

                var bySubstitution = cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
                var byInsertionOrDeletion = Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1;
                cost[i, j] = Math.Min(bySubstitution, byInsertionOrDeletion);
                var isSwap = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                if (isSwap)
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }
}
