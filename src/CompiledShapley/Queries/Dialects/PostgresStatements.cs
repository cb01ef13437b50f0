using System.Globalization;
using CompiledShapley.Engines;

namespace CompiledShapley.Queries.Dialects;

internal sealed class PostgresStatements : StatementDialect
{
    public override Engine Engine => Engine.Postgres;

    public override string BitsType => "varbit";

    public override string StoredViewKind => "MATERIALIZED VIEW";

    public override string StoredViewExists => "SELECT to_regclass(CAST($1 AS text)) IS NOT NULL";

    /// <summary>An extension's schema may be off the search path. A bare <c>=</c> would then compare citext as text.</summary>
    public override string Equality(string type) =>
        type.Split('.') is [var schema, "citext" or "hstore" or "ltree"] ? $"OPERATOR({schema}.=)" : "=";

    public override string AnyOf(string value, string type, string array) => $"{value} {Equality(type)} ANY ({array})";

    /// <summary>NOT EXISTS becomes an anti-join. The other form of the test, <c>= ANY</c>, can be NULL.</summary>
    public override string IsUnlisted(string test) =>
        test.StartsWith("EXISTS", StringComparison.Ordinal) ? $"NOT {test}" : $"({test}) IS NOT TRUE";

    /// <summary>The lock's number is the hash that ends the name.</summary>
    public override IEnumerable<Statement> LockStoredViews(string stem)
    {
        var hash = long.Parse(
            stem.AsSpan(stem.LastIndexOf('_') + 1),
            NumberStyles.HexNumber,
            CultureInfo.InvariantCulture
        );
        return
        [
            new Statement(string.Create(CultureInfo.InvariantCulture, $"SELECT pg_advisory_xact_lock({hash})"), []),
        ];
    }

    public override IEnumerable<Statement> Analyze(IEnumerable<string> views) =>
        views.Select(view => new Statement($"ANALYZE {view}", []));

    public override IEnumerable<Statement> Refresh(IEnumerable<string> views) =>
        views.Select(view => new Statement($"REFRESH MATERIALIZED VIEW {view}", []));
}
