using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Planning.Memory.Analysis;

/// <summary>One end of a window's frame.</summary>
/// <param name="Side">-1 for PRECEDING, 0 for CURRENT ROW and 1 for FOLLOWING.</param>
/// <param name="Offset">How far from the current row; null for UNBOUNDED and for CURRENT ROW.</param>
internal sealed record FrameBoundSyntax(int Side, Expr? Offset)
{
    public bool IsUnbounded => Side != 0 && Offset is null;
}

/// <summary>A window's frame clause, taken apart and with its defaults filled in.</summary>
/// <param name="Unit">ROWS, RANGE or GROUPS.</param>
/// <param name="Start">Its first end.</param>
/// <param name="End">Its last end.</param>
/// <param name="Exclusion">What follows EXCLUDE, or null.</param>
internal sealed record WindowFrameSyntax(string Unit, FrameBoundSyntax Start, FrameBoundSyntax End, string? Exclusion)
{
    /// <summary>Whether the frame depends on which rows are peers, so that another sort key would change it.</summary>
    public bool ReadsPeers => Exclusion is "GROUP" or "TIES" || (Unit != "ROWS" && !IsWholePartition);

    public bool IsWholePartition => Start.IsUnbounded && End.IsUnbounded;

    public static WindowFrameSyntax Of(WindowCall call)
    {
        var clauses = (call.Frame ?? "RANGE UNBOUNDED PRECEDING").Split([" EXCLUDE "], StringSplitOptions.None);
        var words = clauses[0].Split(' ').Where(word => word is not ("BETWEEN" or "AND")).ToList();
        var offsets = new Queue<Expr>(call.FrameOffsets);
        var start = Bound(words[1], words[2]);
        var end = words.Count > 3 ? Bound(words[3], words[4]) : new FrameBoundSyntax(0, null);
        return new WindowFrameSyntax(words[0], start, end, clauses.Length > 1 ? clauses[1] : null);

        FrameBoundSyntax Bound(string distance, string side) =>
            new(
                side switch
                {
                    "PRECEDING" => -1,
                    "FOLLOWING" => 1,
                    _ => 0,
                },
                distance == "?" ? offsets.Dequeue() : null
            );
    }
}
