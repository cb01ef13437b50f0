using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Why;

/// <summary>Columns of one read of a table that the query equates with columns of another, pair by pair.</summary>
internal sealed record EquiJoin(TableFrom From, IReadOnlyList<int> Columns, TableFrom To, IReadOnlyList<int> ToColumns);

/// <summary>Columns that no constraint declares unique, and that the data has shown to be.</summary>
internal sealed record ObservedKey(Table Table, IReadOnlyList<int> Columns);

/// <summary>Finds the query's joins, and those of them that lead to at most one row.</summary>
internal static class EquiJoins
{
    /// <summary>Every join, once in each direction.</summary>
    public static List<EquiJoin> Of(ColumnOrigins origins) =>
        [
            .. from equal in origins.Selects.SelectMany(Equalities)
            from sides in new[] { equal, (equal.Right, equal.Left) }
            let left = origins.TableColumn(sides.Item1)
            let right = origins.TableColumn(sides.Item2)
            where left is not null && right is not null && left.Value.Read != right.Value.Read
            group (From: left.Value.Column, To: right.Value.Column) by (
                From: left.Value.Read,
                To: right.Value.Read
            ) into pairs
            let distinct = pairs.Distinct().OrderBy(pair => pair.To).ToList()
            select new EquiJoin(
                pairs.Key.From,
                distinct.ConvertAll(pair => pair.From),
                pairs.Key.To,
                distinct.ConvertAll(pair => pair.To)
            ),
        ];

    /// <summary>The joins that lead to a unique key, cut down to that key's columns.</summary>
    public static List<EquiJoin> ManyToOne(IEnumerable<EquiJoin> joins, IReadOnlyList<ObservedKey> observed) =>
        [
            .. from equated in joins
            let key = Keys(equated.To.Table, observed)
                .FirstOrDefault(columns => columns.All(equated.ToColumns.Contains))
            where key is not null
            select equated with
            {
                Columns = [.. key.Select(column => equated.Columns[equated.ToColumns.ToList().IndexOf(column)])],
                ToColumns = key,
            },
        ];

    /// <summary>The columns whose uniqueness only the data can tell, since neither side of their join is a declared key.</summary>
    public static List<ObservedKey> Undeclared(List<EquiJoin> joins)
    {
        var declared = ManyToOne(joins, []);
        bool IsSettled(EquiJoin join) =>
            declared.Exists(known =>
                (known.From == join.From && known.To == join.To) || (known.From == join.To && known.To == join.From)
            );

        return
        [
            .. joins
                .Where(join => !IsSettled(join))
                .GroupBy(join => (join.To.Table, Columns: join.ToColumns.Distinct().ToSeq()))
                .Select(same => new ObservedKey(same.Key.Table, same.Key.Columns)),
        ];
    }

    // A key does not hold across the tables that inherit from its own.
    private static IEnumerable<IReadOnlyList<int>> Keys(Table table, IReadOnlyList<ObservedKey> observed) =>
        table
            .UniqueKeys.Prepend(table.PrimaryKey)
            .Where(key => key.Count > 0 && !table.HasHeirs)
            .Concat(observed.Where(key => key.Table == table).Select(key => key.Columns));

    private static IEnumerable<(Expr Left, Expr Right)> Equalities(Select select)
    {
        var conditions = select.From.SelectMany(Conditions).Append(select.Where).SelectMany(Operators.Conjuncts);
        foreach (var condition in conditions)
        {
            if (condition is Operation { Op: Op.Equal } equal)
            {
                yield return (equal.Args[0], equal.Args[1]);
            }
            else if (condition is Subquery { Kind: SubqueryKind.Any, Symbol: "=", Query: Select listed } member)
            {
                for (var i = 0; i < member.Left.Count; i++)
                {
                    yield return (member.Left[i], listed.Outputs[i].Expr);
                }
            }
        }
    }

    private static IEnumerable<Expr?> Conditions(From from) =>
        from is Join join ? [.. Conditions(join.Left), .. Conditions(join.Right), join.On] : [];
}
