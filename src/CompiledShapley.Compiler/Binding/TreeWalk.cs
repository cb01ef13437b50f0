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
                foreach (var child in Enumerable.Reverse(ChildrenOf(node)))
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

    private static List<object> ChildrenOf(object node)
    {
        List<object> children = [];
        _ = node switch
        {
            Expr expr => expr.Map(Note, Note),
            Query query => query.Map(Note, Note, Note),
            _ => (object)((From)node).Map(Note, Note, Note),
        };
        return children;

        T Note<T>(T child)
            where T : class
        {
            children.Add(child);
            return child;
        }
    }
}
