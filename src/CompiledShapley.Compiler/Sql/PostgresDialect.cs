using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;

namespace CompiledShapley.Compiler.Sql;

/// <summary>PostgreSQL, whose meaning the tree has already, except that a division by zero gives NULL.</summary>
internal sealed class PostgresDialect()
    : Dialect(
        """
        json json_array json_arrayagg json_exists json_object json_objectagg json_query json_scalar json_serialize json_table
        json_value merge_action system_user
        """
    )
{
    public override Engine Engine => Engine.Postgres;

    public override string StoredViewKind => "MATERIALIZED VIEW";

    public override bool UsesIndexes => true;

    public override StringComparer Names => StringComparer.Ordinal;

    public override string TypeName(SqlType type) =>
        type switch
        {
            { Kind: TypeKind.Array } => TypeName(type.Element!) + "[]",
            { Kind: TypeKind.Enum or TypeKind.Other or TypeKind.Record, Name: { } name } => name,
            { Kind: TypeKind.Numeric, Precision: { } digits } => $"numeric({digits}, {type.Scale ?? 0})",
            { Kind: TypeKind.Char, Precision: null } => "bpchar",
            { Kind: TypeKind.Double } => "double precision",
            { Kind: TypeKind.Unknown } => "text",
            {
                Kind: TypeKind.Char
                    or TypeKind.VarChar
                    or TypeKind.Time
                    or TypeKind.Timestamp
                    or TypeKind.TimestampTz
                    or TypeKind.Interval,
                Precision: { } size
            } => $"{type.Kind.ToString().ToLowerInvariant()}({size})",
            _ => type.Kind.ToString().ToLowerInvariant(),
        };

    public override string TableName(TableFrom table) =>
        (table.Only ? "ONLY " : "") + QualifiedName(table.Table.Schema, table.Table.Name);

    public override string ColumnName(TableFrom table, Column column) =>
        column.System switch
        {
            SystemColumn.TableName => "tableoid",
            SystemColumn.RowId => "ctid",
            _ => column.Name,
        };

    /// <summary>It has a type, since PostgreSQL would take two bare ones for text.</summary>
    public override Expr UnionPadding(SqlType type) => new Literal(null, type);

    public override string NullOrder(SortKey key) =>
        key.NullsFirst == key.Descending ? ""
        : key.NullsFirst ? " NULLS FIRST"
        : " NULLS LAST";

    public override Fragment Constant(Literal literal)
    {
        if (Constants.Bare(literal) is { } bare)
        {
            return bare;
        }

        // A backslash means the same in an escape string whatever standard_conforming_strings says.
        var text =
            literal.Text is null ? "NULL"
            : literal.Text.Contains('\\') ? "E" + Constants.Quote(literal.Text.Replace(@"\", @"\\"))
            : Constants.Quote(literal.Text);
        return new(
            literal switch
            {
                { Type.Kind: TypeKind.Unknown }
                or { Type: { Kind: TypeKind.Record, Name: null } }
                or { Type.Kind: TypeKind.Text, Text: not null } => text,
                { Type.Kind: TypeKind.Date or TypeKind.Timestamp or TypeKind.Interval, Text: not null } =>
                    $"{literal.Type.Kind.ToString().ToUpperInvariant()} {text}",
                _ => $"CAST({text} AS {Layout.Escape(TypeName(Unlimited(literal.Type)))})",
            }
        );
    }

    public override Expr Hash(IReadOnlyList<Expr> values) =>
        new Native(SqlType.Integer, $"(hash_record(ROW({values})) & 1048575)");

    public override Expr Translate(Expr expr) =>
        expr switch
        {
            // From version 17 on, a stored view is filled under a search path without public, which would then be in the name.
            ColumnRef { System: SystemColumn.TableName } => new Native(
                expr.Type,
                $"regexp_replace(CAST(CAST({new Translated(expr)} AS regclass) AS text), '^public[.]', '')"
            ),

            // The six bytes of a ctid as one number: its page times 65,536, plus its position there.
            ColumnRef { System: SystemColumn.RowId } => new Native(
                expr.Type,
                $"CAST(CAST('x' || encode(tidsend({new Translated(expr)}), 'hex') AS bit(48)) AS bigint)"
            ),
            Operation { Op: Op.Divide or Op.Modulo } division => division with
            {
                Args = Seq.Of(division.Args[0], Constants.NonZero(division.Args[1])),
            },
            Operation { Op: Op.AsText } text => text.Args[0].Type.Kind is TypeKind.Text or TypeKind.VarChar
                ? Translate(text.Args[0])
                : text with
                {
                    Op = Op.Cast,
                },
            Operation { Op: Op.Representative } spelling => Representative(spelling.Args[0], spelling.Args[1]),

            // Beside a citext, a bare string would be one too.
            Operation { Op: >= Op.Equal and <= Op.IsNotDistinct } test when test.Args.Any(a => a.Type.IsCitext) =>
                test with
                {
                    Args = test.Args.Select(Typed).ToSeq(),
                },
            Operation { Op: Op.Equal or Op.NotEqual or Op.In } test
                when test.Args[0] is { Type.IsString: true } and not Literal => test with
            {
                Args = test
                    .Args.Select(a =>
                        a is Literal { Text: not null } text && a.Type.Kind == test.Args[0].Type.Kind
                            ? Constants.Text(text.Text)
                            : a
                    )
                    .ToSeq(),
            },
            Operation { Op: Op.AnyElement or Op.AllElements } test
                when test.Args[1] is Subquery { Kind: SubqueryKind.Scalar } array => test with
            {
                Args = Seq.Of(test.Args[0], new Native(array.Type, $"COALESCE({array})")),
            },
            FunctionCall { IsBuiltIn: true } call => Function(call),
            AggregateCall call => call with { Args = Typed(call.Args) },
            WindowCall call => call with { Args = Typed(call.Args) },
            _ => expr,
        };

    /// <summary>A literal takes its kind from its context, but not a length that would cut it or a scale that would round it.</summary>
    private static SqlType Unlimited(SqlType type) =>
        type with
        {
            Precision = null,
            Element = type.Element is null ? null : Unlimited(type.Element),
        };

    private static Expr Function(FunctionCall call) =>
        call switch
        {
            { Name: "mod" or "div", Args.Count: 2 } => call with
            {
                Args = Seq.Of(call.Args[0], Constants.NonZero(call.Args[1])),
            },
            { Name: "extract", Args.Count: 2 } when call.Args[0] is Literal { Text: { } field } => new Native(
                call.Type,
                $"extract({(field is "year" or "month" or "day" ? field : Constants.Quote(field))} FROM {call.Args[1]})"
            ),
            {
                Name: "current_date" or "current_time" or "current_timestamp" or "localtime" or "localtimestamp",
                Args.Count: 0
            }
            or {
                Name: "current_user"
                    or "current_role"
                    or "current_catalog"
                    or "session_user"
                    or "system_user"
                    or "user",
                Args.Count: 0
            } => new Native(call.Type, $"{call.Name}"),
            { Name: "to_json" or "to_jsonb" or "pg_typeof" or "array_fill" } => call with { Args = Typed(call.Args) },
            _ => call,
        };

    /// <summary>A function that takes any type cannot tell that of a bare string.</summary>
    private static Seq<Expr> Typed(Seq<Expr> args) => args.Select((a, i) => i == 0 ? Typed(a) : a).ToSeq();

    private static Expr Typed(Expr value) =>
        value is Literal { Type.Kind: TypeKind.Text, Text: not null }
            ? new Native(value.Type, $"CAST({value} AS text)")
            : value;

    /// <summary>Looks the value up in a map of the spellings that are not the least. The map is built once; a correlated subquery would run for each row.</summary>
    private Native Representative(Expr value, Expr column) =>
        new(
            value.Type,
            $"""
            CAST(COALESCE((
                SELECT jsonb_object_agg(own, chosen)
                FROM (
                    SELECT DISTINCT CAST(value AS text) COLLATE "C" AS own, min(CAST(value AS text) COLLATE "C") OVER (PARTITION BY value) AS chosen
                    FROM {column} AS spelled (value)
                ) AS spellings
                WHERE own <> chosen
            ) ->> CAST({value} AS text), CAST({value} AS text)) AS {Layout.Escape(TypeName(Unlimited(value.Type)))})
            """
        );
}
