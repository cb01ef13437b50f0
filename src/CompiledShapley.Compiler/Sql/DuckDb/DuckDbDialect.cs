using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Trees;

namespace CompiledShapley.Compiler.Sql.DuckDb;

/// <summary>
/// DuckDB, made to mean what PostgreSQL does. What is not known to do so is refused. Values are held as follows: a numeric
/// as a DECIMAL of its scale; a rounded numeric as a DOUBLE of 15 digits; a <c>char(n)</c> without its padding;
/// money as a DECIMAL; the types that DuckDB lacks as their text.
/// </summary>
internal sealed class DuckDbDialect()
    : Dialect(
        """
        anti asof at by columns describe generated glob grouping_id lambda map pivot pivot_longer pivot_wider positional qualify
        semi show struct summarize try_cast unpack unpivot
        """
    )
{
    private const string RowId = "rowid";

    public override Engine Engine => Engine.DuckDb;

    public override string StoredViewKind => "TABLE";

    public override bool UsesIndexes => false;

    public override StringComparer Names => StringComparer.OrdinalIgnoreCase;

    public override string TypeName(SqlType type) =>
        type switch
        {
            { Kind: TypeKind.Array } => TypeName(type.Element!) + "[]",
            { Kind: TypeKind.Enum, Name: { } name } => name.StartsWith("public.", StringComparison.Ordinal)
                ? name.Substring("public.".Length)
                : name,
            { Kind: TypeKind.Numeric, IsRounded: true } or { Kind: TypeKind.Double } => "DOUBLE",
            { Kind: TypeKind.Numeric, Scale: null } => $"DECIMAL(38, {Numbers.FineScale})",
            { Kind: TypeKind.Numeric, Scale: < 0 or > 38 } => throw new UnsupportedSqlException(
                $"a numeric with a scale of {type.Scale}"
            ),
            { Kind: TypeKind.Numeric } =>
                $"DECIMAL({Math.Max(Math.Min(type.Precision ?? 38, 38), type.Scale.Value)}, {type.Scale})",
            { IsMoney: true } => TypeName(Money.Amount),
            { IsString: true } or { Kind: TypeKind.Unknown or TypeKind.Other or TypeKind.Enum } => "VARCHAR",
            { Kind: TypeKind.Bytea } => "BLOB",
            { Kind: TypeKind.Jsonb } => "JSON",
            { Kind: TypeKind.Record } => throw new UnsupportedSqlException("a value of a composite type"),
            _ => type.Kind.ToString().ToUpperInvariant(),
        };

    /// <summary>PostgreSQL's default schema is DuckDB's default schema.</summary>
    public override string TableName(TableFrom table) =>
        QualifiedName(table.Table.Schema == "public" ? null : table.Table.Schema, table.Table.Name);

    public override string ColumnName(TableFrom table, Column column) =>
        column.System == SystemColumn.RowId ? RowId : column.Name;

    public override Expr UnionPadding(SqlType type) => new Native(type, $"NULL");

    /// <summary>DuckDB turns a correlated subquery into joins, which it cannot do across these.</summary>
    public override bool CanCorrelate(Query query) =>
        !Usage
            .Of(query)
            .Selects.Any(select =>
                select.GroupingSets.Count > 0
                || select.From.Any(from => from is Join { Kind: JoinKind.Full })
                || select.Leaves().Any(leaf => leaf is RecursiveFrom)
            );

    public override string NullOrder(SortKey key) => key.NullsFirst ? " NULLS FIRST" : " NULLS LAST";

    public override Fragment Constant(Literal literal) => Literals.Print(literal);

    public override Expr Hash(IReadOnlyList<Expr> values) =>
        new Native(SqlType.Integer, $"CAST(hash({values}) % 1048576 AS INTEGER)");

    public override Expr Translate(Expr expr) =>
        expr switch
        {
            // A partitioned table is one table here.
            ColumnRef { System: SystemColumn.TableName } => new Literal("", SqlType.Text),
            ColumnRef { System: SystemColumn.RowId } id
                when id.Source.Columns.Any(column => Names.Equals(column.Name, RowId)) =>
                throw new UnsupportedSqlException("a player table without a primary key that has a column named rowid"),
            ParameterRef { Type.Kind: TypeKind.Char } => Casts.Trimmed(new Translated(expr)),
            Placeholder { Argument: { } key } test => test with { Argument = Comparisons.AnswerKey(key) },
            Operation operation => Operations.Translate(operation),
            FunctionCall call => Functions.Translate(call),
            AggregateCall call => Aggregates.Translate(call),
            WindowCall call => Aggregates.Translate(call),
            Subquery subquery => Subqueries.Translate(subquery),
            _ => expr,
        };

    public override Query Translate(Query query) => Relations.Translate(query);

    public override From Translate(From from, IReadOnlyCollection<Source> local) => Relations.Translate(from, local);
}
