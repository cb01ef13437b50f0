using System.Runtime.InteropServices;

namespace CompiledShapley.Exact.Ordered;

/// <summary>A literal is a player's number where it must be present, and the number's complement where it must be absent.</summary>
internal static class PlayerLiterals
{
    public static int PlayerOf(int literal) => literal < 0 ? ~literal : literal;

    /// <summary>Sorts the literals and drops repeated ones. False if two contradict each other.</summary>
    public static bool Tidy(List<int> literals)
    {
        var all = CollectionsMarshal.AsSpan(literals);
        all.Sort();
        var count = 0;
        foreach (var literal in all)
        {
            if (literal >= 0 && count > 0 && all[0] < 0 && all[..count].BinarySearch(~literal) >= 0)
            {
                return false;
            }

            if (count == 0 || all[count - 1] != literal)
            {
                all[count++] = literal;
            }
        }

        CollectionsMarshal.SetCount(literals, count);
        return true;
    }
}
