using CompiledShapley.Compiler.Binding.Tree;
using CompiledShapley.Compiler.Catalog;
using CompiledShapley.Compiler.Sql.DuckDb;

namespace CompiledShapley.Compiler.Sql;

/// <summary>
/// All that differs between engines. The printer hands each node to the dialect just before printing it, and prints what
/// comes back; the operands of that come here in their turn.
/// </summary>
internal abstract class Dialect
{
    public static readonly Dialect Postgres = new PostgresDialect();
    public static readonly Dialect DuckDb = new DuckDbDialect();
    public static readonly IReadOnlyList<Dialect> All = [Postgres, DuckDb];

    private const string SharedKeywords = """
        all analyse analyze and any array as asc asymmetric authorization between bigint binary bit boolean both case cast char
        character check coalesce collate collation column concurrently constraint create cross current_catalog current_date
        current_role current_schema current_time current_timestamp current_user dec decimal default deferrable desc distinct do
        else end except exists extract false fetch float for foreign freeze from full grant greatest group grouping having ilike
        in initially inner inout int integer intersect interval into is isnull join lateral leading least left like limit
        localtime localtimestamp national natural nchar none normalize not notnull null nullif numeric offset on only or order
        out outer overlaps overlay placing position precision primary real references returning right row select session_user
        setof similar smallint some substring symmetric table tablesample then time timestamp to trailing treat trim true union
        unique user using values varchar variadic verbose when where window with xmlattributes xmlconcat xmlelement xmlexists
        xmlforest xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable
        """;

    private readonly HashSet<string> keywords;

    protected Dialect(string ownKeywords) =>
        keywords = [
            .. $"{SharedKeywords} {ownKeywords}".Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries),
        ];

    public abstract Engine Engine { get; }

    /// <summary>What CREATE calls a stored view.</summary>
    public abstract string StoredViewKind { get; }

    /// <summary>Whether the engine finds rows by index, so that stored views get some and <c>id = ANY (array)</c> beats a join.</summary>
    public abstract bool UsesIndexes { get; }

    /// <summary>Which names the engine takes for the same.</summary>
    public abstract StringComparer Names { get; }

    public static Dialect Of(Engine engine) => All.First(dialect => dialect.Engine == engine);

    /// <summary>A name as SQL, quoted where it must be. Braces are left as they are; see <see cref="SqlPrinter.Escape"/>.</summary>
    public string Identifier(string name) =>
        IsPlainName(name) && !keywords.Contains(name) ? name : $"\"{name.Replace("\"", "\"\"")}\"";

    public abstract string TypeName(SqlType type);

    public abstract string TableName(TableFrom table);

    /// <summary>The name that a table's column has in the engine.</summary>
    public abstract string ColumnName(TableFrom table, Column column);

    /// <summary>What follows a sort key to put its NULLs in their place.</summary>
    public abstract string NullOrder(SortKey key);

    /// <summary>A constant that has its type wherever it stands, as template text.</summary>
    public abstract Fragment Constant(Literal literal);

    /// <summary>A whole number from 0 to 2^20 - 1 that is spread evenly, and the same for equal values. Engines differ in it.</summary>
    public abstract Expr Hash(IReadOnlyList<Expr> values);

    public abstract Expr Translate(Expr expr);

    public virtual Query Translate(Query query) => query;

    /// <summary>Translates a FROM item of the SELECT whose own sources are <paramref name="local"/>.</summary>
    public virtual From Translate(From from, IReadOnlyCollection<Source> local) => from;

    /// <summary>A NULL in a branch of a UNION ALL that leaves the column's type to the other branches.</summary>
    public abstract Expr UnionPadding(SqlType type);

    /// <summary>Whether a query can be a subquery that reads a column of the SELECT around it.</summary>
    public virtual bool CanCorrelate(Query query) => true;

    protected string QualifiedName(string? schema, string name) =>
        schema is null ? Identifier(name) : $"{Identifier(schema)}.{Identifier(name)}";

    private static bool IsPlainName(string name)
    {
        foreach (var character in name)
        {
            if (character is not ((>= 'a' and <= 'z') or (>= '0' and <= '9') or '_'))
            {
                return false;
            }
        }

        return name.Length > 0 && !char.IsDigit(name[0]);
    }
}
