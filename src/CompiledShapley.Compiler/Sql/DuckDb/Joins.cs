using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>DuckDB runs no outer join whose condition holds a subquery or reads an outer query, but it does run a lateral one.</summary>
internal static class Joins
{
    public static From Translate(Join join, IReadOnlyCollection<Source> local)
    {
        if (join.Kind == JoinKind.Inner || IsPlain(join.On, local))
        {
            return join;
        }

        var (kept, padded) = join.Kind == JoinKind.Right ? (join.Right, join.Left) : (join.Left, join.Right);
        if (join.Kind == JoinKind.Full || padded is not SourceFrom { Source: var source })
        {
            throw new UnsupportedSqlException("a full join, or an outer join to another join, whose condition holds a subquery or reads an outer query");
        }

        var matches = Relations.Project(padded, Relations.ColumnsOf(source)) with { Where = join.On };
        return new Join(JoinKind.Left, kept, new DerivedFrom(source, matches, Lateral: true), Operators.True);
    }

    private static bool IsPlain(Expr expr, IReadOnlyCollection<Source> local) => expr switch
    {
        ColumnRef column => local.Contains(column.Source),
        Operation { Op: Op.AnyElement or Op.AllElements } test when test.Args[1] is not (Literal or Operation { Op: Op.Array }) => false,
        Operation operation => operation.Args.All(a => IsPlain(a, local)),
        FunctionCall call => call.Args.All(a => IsPlain(a, local)),
        Hole hole => hole.Argument is null || IsPlain(hole.Argument, local),
        _ => expr is Literal or ParameterRef,
    };
}
