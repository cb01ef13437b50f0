namespace CompiledShapley.DuckDb.Catalog.Views;

/// <summary>What translating a view needs to know beyond its syntax.</summary>
/// <param name="Types">Its expressions' types.</param>
/// <param name="Name">Quotes a name as the catalog declares it.</param>
/// <param name="Collation">Gives a collation's declared name.</param>
/// <param name="Relation">Gives a table's or a view's declared name, from the schema, which may be empty, and the name as they are written.</param>
/// <param name="CanBeZero">Whether a row-level expression may be 0 for some row of the view's tables.</param>
internal sealed record ViewSurroundings(
    BoundTypes Types,
    Func<string, string> Name,
    Func<string, string> Collation,
    Func<string, string, string> Relation,
    Func<SyntaxNode, bool> CanBeZero
);
