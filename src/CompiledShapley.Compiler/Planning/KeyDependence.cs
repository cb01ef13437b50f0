using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Planning.Views;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Planning;

/// <summary>Finds the key columns that primary keys make redundant, such as a customer's name and address after its id.</summary>
internal static class KeyDependence
{
    /// <summary>The values that those before them do not determine. Sorting or partitioning by these gives what all would.</summary>
    public static List<Expr> Deciding(IReadOnlyList<View> views, IEnumerable<Expr> values)
    {
        var (deciding, known) = (new List<Expr>(), new HashSet<(Source, int)>());
        foreach (var value in values)
        {
            if (
                value is not ColumnRef use
                || views.FirstOrDefault(view => view.Source == use.Source)?.Definition is not { } definition
                || definition.Outputs[use.Index].Expr is not ColumnRef column
            )
            {
                deciding.Add(value);
            }
            else if (known.Add((column.Source, column.Index)))
            {
                deciding.Add(value);
                Close(definition, known);
            }
        }

        return deciding;
    }

    /// <summary>Drops from GROUP BY the columns that split no group and that nothing reads. Some outputs are kept before the other columns.</summary>
    public static Select Regroup(IReadOnlyList<View> views, Select select, IReadOnlyList<int> preferred)
    {
        if (select.GroupingSets.Count > 0)
        {
            return select;
        }

        var deciding = Deciding(
            views,
            select.GroupBy.OrderBy(key => !preferred.Any(i => select.Outputs[i].Expr == key))
        );
        var read = Usage.Of(select with { GroupBy = default }).Nodes.OfType<ColumnRef>().ToList();
        return select with
        {
            GroupBy = select
                .GroupBy.Where(key =>
                    key is not ColumnRef column
                    || deciding.Contains(key)
                    || read.Any(use => use.Source == column.Source && use.Index == column.Index)
                )
                .ToSeq(),
        };
    }

    /// <summary>Adds the columns that equal known ones, and all of a table whose primary key is known.</summary>
    private static void Close(Select view, HashSet<(Source, int)> known)
    {
        var equal = Operators
            .Conjuncts(view.Where)
            .OfType<Operation>()
            .Where(test =>
                test.Op == Op.Equal
                && test.Args.All(side => side is ColumnRef)
                && test.Args[0].Type == test.Args[1].Type
            )
            .Select(test => test.Args.Cast<ColumnRef>().Select(side => (side.Source, side.Index)).ToList())
            .ToList();
        var tables = view.Leaves()
            .OfType<TableFrom>()
            .Where(from => from.Table is { PrimaryKey.Count: > 0, HasHeirs: false })
            .ToList();
        for (var before = 0; before < known.Count; )
        {
            before = known.Count;
            known.UnionWith(equal.Where(pair => pair.Any(known.Contains)).SelectMany(pair => pair).ToList());
            known.UnionWith(
                tables
                    .Where(from => from.Table.PrimaryKey.All(i => known.Contains((from.Source, i))))
                    .SelectMany(from => from.Source.Columns.Select((_, i) => (from.Source, i)))
                    .ToList()
            );
        }
    }
}
