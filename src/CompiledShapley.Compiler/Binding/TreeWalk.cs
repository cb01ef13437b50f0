using CompiledShapley.Compiler.Binding.Tree;

namespace CompiledShapley.Compiler.Binding;

/// <summary>Visits expressions, queries and FROM items alike, without recursion, since a tree's depth is not yet checked.</summary>
internal static class TreeWalk
{
    /// <summary>The root and all below it, parents first and FROM before the other clauses.</summary>
    /// <param name="root">Where to start.</param>
    /// <param name="enters">Whether to go on below a node.</param>
    public static IEnumerable<(object Node, int Depth)> Levels(object root, Func<object, bool>? enters = null)
    {
        var pending = new Stack<(object Node, int Depth)>([(root, 1)]);
        while (pending.Count > 0)
        {
            var (node, depth) = pending.Pop();
            yield return (node, depth);
            if (node is not (ColumnRef or Literal) && enters?.Invoke(node) != false)
            {
                foreach (var child in Children(node).OfType<object>().Reverse())
                {
                    pending.Push((child, depth + 1));
                }
            }
        }
    }

    public static IEnumerable<object> All(object root, Func<object, bool>? enters = null) =>
        Levels(root, enters).Select(level => level.Node);

    /// <summary>An expression's nodes, short of its subqueries' own.</summary>
    public static IEnumerable<object> Local(Expr root) => All(root, node => node is Expr);

    private static IEnumerable<object?> Children(object node) =>
        node switch
        {
            Operation operation => operation.Args,
            FunctionCall call => call.Args,
            AggregateCall call => [.. call.Args, call.Filter, .. Keys(call.OrderBy)],
            WindowCall call =>
            [
                .. call.Args,
                call.Filter,
                .. call.PartitionBy,
                .. Keys(call.OrderBy),
                .. call.FrameOffsets,
            ],
            Subquery subquery => [.. subquery.Left, subquery.Query],
            Select select =>
            [
                .. select.From,
                .. select.Outputs.Select(output => output.Expr),
                select.Where,
                .. select.GroupBy,
                select.Having,
                .. select.DistinctOn,
                .. Keys(select.OrderBy),
                select.Limit,
                select.Offset,
            ],
            SetOperation set => set.Operands,
            Values values => values.Rows.SelectMany(row => row),
            DerivedFrom derived => [derived.Query],
            FunctionFrom function => [function.Call],
            RecursiveFrom recursive => [recursive.Seed, recursive.Step],
            Join join => [join.Left, join.Right, join.On],
            _ => [],
        };

    private static IEnumerable<Expr> Keys(Seq<SortKey> keys) => keys.Select(key => key.Expr);
}
