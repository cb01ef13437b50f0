namespace CompiledShapley.Compiler.Diagnostics;

/// <summary>Finds the name that a misspelt one was meant to be.</summary>
internal static class Spelling
{
    /// <summary>" Did you mean x?", or nothing where no candidate is near.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates, Func<string, string>? write = null) =>
        Nearest(name, candidates) is { } near ? $" Did you mean {write?.Invoke(near) ?? near}?" : "";

    public static string? Nearest(string name, IEnumerable<string> candidates, int? maxEdits = null)
    {
        var bound =
            (
                maxEdits
                ?? (
                    name.Length switch
                    {
                        <= 2 => 0,
                        <= 4 => 1,
                        <= 10 => 2,
                        _ => 3,
                    }
                )
            ) + 1;
        var folded = name.ToUpperInvariant();
        string? best = null;
        foreach (var candidate in candidates)
        {
            if (
                Math.Abs(candidate.Length - name.Length) < bound
                && Distance(folded, candidate.ToUpperInvariant()) is var distance
                && distance < bound
            )
            {
                (best, bound) = (candidate, distance);
            }
        }

        return best;
    }

    /// <summary>Insertions, deletions, replacements and swaps of neighbours.</summary>
    private static int Distance(string a, string b)
    {
        int[] older = new int[b.Length + 1],
            previous = [.. Enumerable.Range(0, b.Length + 1)],
            row = new int[b.Length + 1];
        for (var i = 1; i <= a.Length; i++)
        {
            row[0] = i;
            for (var j = 1; j <= b.Length; j++)
            {
                row[j] = Math.Min(
                    Math.Min(previous[j], row[j - 1]) + 1,
                    previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    row[j] = Math.Min(row[j], older[j - 2] + 1);
                }
            }

            (older, previous, row) = (previous, row, older);
        }

        return previous[b.Length];
    }
}
